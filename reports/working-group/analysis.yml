# An index working group's combination of four published indices. The data are simulated.
format: 1
survey: Example Index Working Group
species: {common: red porgy, scientific: Pagrus pagrus}
simulated: true

combine:
  method: conn
  indices:  # a member may also be another author's archive: {archive: PATH}
    trap: {csv: ../../data/working-group/trap.csv}
    video: {csv: ../../data/working-group/video.csv}
    handline: {csv: ../../data/working-group/handline.csv}
    headboat: {csv: ../../data/working-group/headboat.csv}
