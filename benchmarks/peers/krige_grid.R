# Rscript krige_grid.R POINTS.csv CELL_SIZE: fit a variogram, and krige values and variances.
suppressMessages({library(sp); library(gstat)})
arguments <- commandArgs(trailingOnly = TRUE)
points <- read.csv(arguments[1])
size <- as.numeric(arguments[2])
axis <- function(values) seq(min(values) + size / 2, max(values), size)
cells <- expand.grid(x = axis(points$x), y = axis(points$y))
coordinates(points) <- ~ x + y
coordinates(cells) <- ~ x + y
model <- suppressWarnings(fit.variogram(variogram(v ~ 1, points), vgm("Exp")))
invisible(krige(v ~ 1, points, cells, model, debug.level = 0))
