-- A spreadsheet with formulas, ranges and error values, recalculated on demand after each edit.
local seed = 9232
local function rand(n)
  seed = seed * 48271 % 2147483647
  return seed % n
end
local function mix(h, x) return (h * 31 + x) % 1000000007 end

local rows, cols = 60, 12
local formulas, cached = {}, {}
local function slot(r, c) return r * cols + c + 1 end

local function combine(op, a, b)
  if a == "div0" or b == "div0" then return "div0"
  elseif op == "add" or op == "sum" then return (a + b) % 10007
  elseif op == "sub" then return a - b
  elseif op == "mul" then return a * b % 10007
  elseif op == "peak" then return math.max(a, b)
  elseif b == 0 then return "div0"
  else return a % b end
end

local value_at
local function evaluate(f)
  local tag = f[1]
  if tag == "num" then return f[2]
  elseif tag == "ref" then return value_at(f[2], f[3])
  elseif tag == "sum" or tag == "peak" then
    local v = 0
    for r = f[3], f[4] do v = combine(tag, v, value_at(r, f[2])) end
    return v
  elseif tag == "iferror" then
    local v = evaluate(f[2])
    return v == "div0" and evaluate(f[3]) or v
  else return combine(tag, evaluate(f[2]), evaluate(f[3])) end
end
function value_at(r, c)
  local v = cached[slot(r, c)]
  if not v then
    v = evaluate(formulas[slot(r, c)])
    cached[slot(r, c)] = v
  end
  return v
end

local binary = { "add", "sub", "mul", "div", "iferror" }
local function random_formula(row, depth)
  local pick = row == 0 and 0 or rand(depth == 0 and 4 or 9)
  if pick == 0 then return { "num", rand(100) }
  elseif pick < 3 then return { "ref", rand(row), rand(cols) }
  elseif pick == 3 then
    local tag, c, to = rand(2) == 0 and "sum" or "peak", rand(cols), rand(row)
    return { tag, c, math.max(0, to - 6), to }
  end
  return { binary[pick - 3], random_formula(row, depth - 1), random_formula(row, depth - 1) }
end
local function edit(r, c)
  formulas[slot(r, c)] = { "iferror", random_formula(r, 3), { "num", 1 } }
  for i = slot(r, 0), rows * cols do cached[i] = false end
end

for r = 0, rows - 1 do for c = 0, cols - 1 do edit(r, c) end end
local sum = 0
for _ = 1, 500 do
  edit(rand(rows), rand(cols))
  for r = 0, rows - 1 do for c = 0, cols - 1 do sum = mix(sum, value_at(r, c)) end end
end
print(string.format("checksum %d", sum))
