-- Least-squares fits by dense matrices: transpose, multiply, and Gaussian elimination with pivoting.
local seed = 5627
local function rand(n)
  seed = seed * 48271 % 2147483647
  return seed % n
end
local function mix(h, x) return (h * 31 + x) % 1000000007 end

local function at(m, i, j) return m.data[(i - 1) * m.width + j] end
local function put(m, i, j, x) m.data[(i - 1) * m.width + j] = x end
local function build(h, w, entry)
  local m = { height = h, width = w, data = {} }
  for i = 1, h do for j = 1, w do put(m, i, j, entry(i, j)) end end
  return m
end
local function transpose(m) return build(m.width, m.height, function(i, j) return at(m, j, i) end) end
local function multiply(a, b)
  return build(a.height, b.width, function(i, j)
    local sum = 0.0
    for k = 1, a.width do sum = sum + at(a, i, k) * at(b, k, j) end
    return sum
  end)
end

local function swap_rows(m, r, s)
  for j = 1, m.width do
    local x = at(m, r, j)
    put(m, r, j, at(m, s, j)); put(m, s, j, x)
  end
end
local function solve(a, b)
  local n = a.height
  local m = build(n, n + 1, function(i, j) return j <= n and at(a, i, j) or at(b, i, 1) end)
  for c = 1, n do
    local pivot = c
    for r = c, n do if math.abs(at(m, r, c)) > math.abs(at(m, pivot, c)) then pivot = r end end
    swap_rows(m, c, pivot)
    for r = 1, n do
      if r ~= c then
        local factor = at(m, r, c) / at(m, c, c)
        for j = c, n + 1 do put(m, r, j, at(m, r, j) - factor * at(m, c, j)) end
      end
    end
  end
  return build(n, 1, function(i) return at(m, i, n + 1) / at(m, i, i) end)
end

local function noise() return (rand(2001) - 1000) / 100 end
local sum = 0
for _ = 1, 55 do
  local x, y = build(60, 20, noise), build(60, 1, noise)
  local xt = transpose(x)
  local beta = solve(multiply(xt, x), multiply(xt, y))
  for i = 1, beta.height do sum = mix(sum, (math.modf(1e6 * at(beta, i, 1)))) end
end
print(string.format("checksum %d", sum))
