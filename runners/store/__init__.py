"""The ids and the files of a results folder."""
