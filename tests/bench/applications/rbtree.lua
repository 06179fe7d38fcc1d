-- A persistent red-black tree as an ordered index: upserts, look-ups and range queries.
local seed = 5508
local function rand(n)
  seed = seed * 48271 % 2147483647
  return seed % n
end
local function mix(h, x) return (h * 31 + x) % 1000000007 end

local function is_red(t) return t and t.red end
local function rebuild(red, l, t, r) return { red = red, left = l, key = t.key, value = t.value, right = r } end
local function rotate(a, x, b, y, c, z, d) return rebuild(true, rebuild(false, a, x, b), y, rebuild(false, c, z, d)) end
local function balance(l, t, r)
  if t.red then return rebuild(true, l, t, r)
  elseif is_red(l) and is_red(l.left) then return rotate(l.left.left, l.left, l.left.right, l, l.right, t, r)
  elseif is_red(l) and is_red(l.right) then return rotate(l.left, l, l.right.left, l.right, l.right.right, t, r)
  elseif is_red(r) and is_red(r.left) then return rotate(l, t, r.left.left, r.left, r.left.right, r, r.right)
  elseif is_red(r) and is_red(r.right) then return rotate(l, t, r.left, r, r.right.left, r.right, r.right.right)
  else return rebuild(false, l, t, r) end
end

local function upsert(tree, k, amount)
  local function descend(t)
    if not t then return { red = true, key = k, value = amount }
    elseif k < t.key then return balance(descend(t.left), t, t.right)
    elseif k > t.key then return balance(t.left, t, descend(t.right))
    else return { red = t.red, left = t.left, key = k, value = amount + t.value, right = t.right } end
  end
  local t = descend(tree)
  return rebuild(false, t.left, t, t.right)
end
local function lookup(t, k)
  while t do
    if k < t.key then t = t.left elseif k > t.key then t = t.right else return t.value end
  end
end
local function fold_between(visit, acc, t, low, high)
  if not t then return acc
  elseif t.key < low then return fold_between(visit, acc, t.right, low, high)
  elseif t.key > high then return fold_between(visit, acc, t.left, low, high) end
  return fold_between(visit, visit(fold_between(visit, acc, t.left, low, high), t.key, t.value), t.right, low, high)
end
local function black_height(t) return t and black_height(t.left) + (t.red and 0 or 1) or 0 end
local function digest(h, k, v) return mix(h, k + v) end

local tree, sum = nil, 0
for _ = 1, 40000 do
  local action, k = rand(10), rand(20000)
  if action < 5 then tree = upsert(tree, k, 1 + rand(100))
  elseif action < 9 then sum = mix(sum, lookup(tree, k) or 0)
  else sum = fold_between(digest, sum, tree, k, k + 40) end
end
print(string.format("black height %d checksum %d", black_height(tree), fold_between(digest, sum, tree, 0, 20000)))
