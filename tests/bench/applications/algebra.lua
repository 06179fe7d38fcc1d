-- Generic arithmetic on residues, polynomials and matrices, modulo a prime.
-- Finds characteristic polynomials in two ways, and tests identities that they must obey.

local ROUNDS = 90
local PRIME = 1000003

local seed = 24279

local function random(n)
  seed = seed * 48271 % 2147483647
  return seed % n
end

local function mix(sum, n) return (sum * 31 + n) % 1000000007 end

local add, mul

-- Polynomials. Coefficients run from the constant term up, and the last is not zero.

local function trimmed(cs)
  while cs[#cs] == 0 do cs[#cs] = nil end
  return { coefficients = cs }
end

local function degree(p) return #p.coefficients - 1 end

local function leading(p) return p.coefficients[#p.coefficients] end

-- The sum of `as` and of `bs` moved up by `shift` places.
local function add_coefficients(as, bs, shift)
  local sum = {}
  for i = 1, math.max(#as, #bs + shift) do sum[i] = ((as[i] or 0) + (bs[i - shift] or 0)) % PRIME end
  return sum
end

local function scale_coefficients(k, cs)
  local scaled = {}
  for i = 1, #cs do scaled[i] = k * cs[i] % PRIME end
  return scaled
end

-- Matrices.

local function build_matrix(n, entry)
  local rows = {}
  for i = 1, n do
    local row = {}
    for j = 1, n do row[j] = entry(i, j) end
    rows[i] = row
  end
  return { rows = rows }
end

local function diagonal(n, x) return build_matrix(n, function(i, j) return i == j and x or 0 end) end

local function dot(as, bs)
  local sum = 0
  for i = 1, #as do sum = add(sum, mul(as[i], bs[i])) end
  return sum
end

local function trace(m)
  local sum = 0
  for i, row in ipairs(m.rows) do sum = add(sum, row[i]) end
  return sum
end

-- The generic operations.

function add(a, b)
  if type(b) == "number" then
    if type(a) == "number" then return (a + b) % PRIME end
    return add(b, a)
  elseif b.coefficients then
    if type(a) == "number" then return add(trimmed({ a }), b) end
    return trimmed(add_coefficients(a.coefficients, b.coefficients, 0))
  elseif type(a) == "table" and a.rows then
    return build_matrix(#a.rows, function(i, j) return add(a.rows[i][j], b.rows[i][j]) end)
  end
  return add(diagonal(#b.rows, a), b)
end

function mul(a, b)
  if type(b) == "number" then
    if type(a) == "number" then return a * b % PRIME end
    return mul(b, a)
  elseif b.coefficients then
    if type(a) == "number" then return trimmed(scale_coefficients(a, b.coefficients)) end
    local product = {}
    for i = #a.coefficients, 1, -1 do
      product = add_coefficients(scale_coefficients(a.coefficients[i], b.coefficients), product, 1)
    end
    return trimmed(product)
  elseif type(a) == "table" and a.rows then
    local columns = build_matrix(#b.rows, function(i, j) return b.rows[j][i] end).rows
    return build_matrix(#a.rows, function(i, j) return dot(a.rows[i], columns[j]) end)
  end
  return build_matrix(#b.rows, function(i, j) return mul(a, b.rows[i][j]) end)
end

local function digest(sum, x)
  if type(x) == "number" then return mix(sum, x) end
  if x.coefficients then
    for _, c in ipairs(x.coefficients) do sum = mix(sum, c) end
  else
    for _, row in ipairs(x.rows) do
      for _, entry in ipairs(row) do sum = digest(sum, entry) end
    end
  end
  return sum
end

local function negate(x) return mul(PRIME - 1, x) end

local function power(x, n)
  if n == 1 then return x end
  if n % 2 == 0 then return power(mul(x, x), math.floor(n / 2)) end
  return mul(x, power(x, n - 1))
end

local function inverse(k) return power(k, PRIME - 2) end

-- Horner's rule, at a residue, a polynomial or a matrix.
local function evaluate(p, x)
  local result = 0
  for i = #p.coefficients, 1, -1 do result = add(p.coefficients[i], mul(result, x)) end
  return result
end

-- Algorithms.

local function monic(p) return mul(inverse(leading(p)), p) end

local function poly_remainder(a, b)
  local divisor = negate(monic(b)).coefficients
  while degree(a) >= degree(b) do
    a = trimmed(add_coefficients(a.coefficients, scale_coefficients(leading(a), divisor), degree(a) - degree(b)))
  end
  return a
end

local function poly_gcd(a, b)
  while degree(b) >= 0 do a, b = b, poly_remainder(a, b) end
  return monic(a)
end

-- Expansion along the first row.
local function determinant(rows)
  if #rows == 0 then return 1 end
  local sum = 0
  for column, x in ipairs(rows[1]) do
    local minor = build_matrix(#rows - 1, function(i, j) return rows[i + 1][j < column and j or j + 1] end)
    sum = add(sum, mul(column % 2 == 1 and x or negate(x), determinant(minor.rows)))
  end
  return sum
end

-- The Faddeev-LeVerrier recurrence.
local function characteristic(m)
  local product, cs = m, { 1 }
  for k = 1, #m.rows do
    local c = negate(mul(inverse(k), trace(product)))
    table.insert(cs, 1, c)
    if k < #m.rows then product = mul(m, add(c, product)) end
  end
  return { coefficients = cs }
end

local function random_matrix(n) return build_matrix(n, function() return random(PRIME) end) end

local function random_poly(n)
  local cs = {}
  for i = 1, n do cs[i] = random(PRIME) end
  cs[n + 1] = 1
  return { coefficients = cs }
end

local function same(a, b) return degree(add(a, negate(b))) < 0 end

local function same_matrix(a, b)
  for i, row in ipairs(a.rows) do
    for j, x in ipairs(row) do
      if x ~= b.rows[i][j] then return false end
    end
  end
  return true
end

-- A trial returns whether its identity held, and the value that it computed.

local X = { coefficients = { 0, 1 } }

local function two_ways()
  local m = random_matrix(5)
  local p = characteristic(m)
  return same(p, determinant(add(X, negate(m)).rows)), p
end

local function cayley_hamilton()
  local m = random_matrix(8)
  local direct = power(m, 50)
  return same_matrix(direct, evaluate(poly_remainder(power(X, 50), characteristic(m)), m)), direct
end

local function common_factor()
  local factor = evaluate(random_poly(4), random_poly(3))
  local found = poly_gcd(mul(factor, random_poly(30)), mul(factor, random_poly(25)))
  return same(found, factor), found
end

local function report(name, trial)
  local count, sum = 0, 0
  for _ = 1, ROUNDS do
    local held, value = trial()
    if held then count = count + 1 end
    sum = digest(sum, value)
  end
  print(string.format("%s held %d of %d, checksum %d", name, count, ROUNDS, sum))
end

report("determinant", two_ways)
report("cayley-hamilton", cayley_hamilton)
report("gcd", common_factor)
