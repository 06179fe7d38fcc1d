-- Stresses float arithmetic, by counting the steps of Mandelbrot orbits.
local size = 700

local floor = math.floor

local function steps(cx, cy)
  local x, y = 0.0, 0.0
  for n = 0, 79 do
    local xx, yy = x * x, y * y
    if xx + yy > 4.0 then return n end
    x, y = xx - yy + cx, (x + x) * y + cy
  end
  return 80
end

local function coordinate(i, shift) return 2 * i / size - shift end

local sum = 0
for i = 0, size * size - 1 do
  sum = sum + steps(coordinate(i % size, 1.5), coordinate(floor(i / size), 1.0))
end
print(sum)
