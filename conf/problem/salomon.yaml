# 1 − cos(frequency ‖x‖) + slope ‖x‖
function: salomon
dim: 50
frequency: 37.69911184307752  # 12π
slope: 0.6
