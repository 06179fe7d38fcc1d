-- Computes with lazy streams (primes, smooth numbers) and with generators (tree walks, windows, runs).
local rounds = 32

local seed = 20011
local function random(n)
  seed = seed * 48271 % 2147483647
  return seed % n
end
local function mix(sum, n) return (sum * 31 + n) % 1000000007 end

-- An endless stream. Its tail is a thunk until it is first needed.
local function cons(head, thunk) return { head = head, rest = thunk } end

local function tail(s)
  if type(s.rest) == "function" then s.rest = s.rest() end
  return s.rest
end

local function counting_from(n, step) return cons(n, function() return counting_from(n + step, step) end) end
local function map(f, s) return cons(f(s.head), function() return map(f, tail(s)) end) end

local function filter(keep, s)
  while not keep(s.head) do s = tail(s) end
  return cons(s.head, function() return filter(keep, tail(s)) end)
end

local function union(a, b)
  local x, y = a.head, b.head
  return cons(math.min(x, y), function() return union(x <= y and tail(a) or a, y <= x and tail(b) or b) end)
end

local function digest(sum, s, count)
  for _ = 1, count do sum, s = mix(sum, s.head), tail(s) end
  return sum
end

local function prime_stream()
  local primes
  local function is_prime(n)
    local s = primes
    while s.head * s.head <= n do
      if n % s.head == 0 then return false end
      s = tail(s)
    end
    return true
  end
  primes = cons(2, function() return filter(is_prime, counting_from(3, 2)) end)
  return primes
end

local function smooth_numbers(factors)
  local all
  all = cons(1, function()
    local result
    for _, k in ipairs(factors) do
      local scaled = map(function(x) return k * x end, all)
      result = result and union(result, scaled) or scaled
    end
    return result
  end)
  return all
end

-- A generator gives its next item at each call, and then nil.
local generator, emit = coroutine.wrap, coroutine.yield

local function tree_insert(tree, key)
  if not tree then return { key = key } end
  if key < tree.key then return { left = tree_insert(tree.left, key), key = tree.key, right = tree.right } end
  return { left = tree.left, key = tree.key, right = tree_insert(tree.right, key) }
end

local function in_order(tree)
  local function walk(node)
    if not node then return end
    walk(node.left)
    emit(node.key)
    return walk(node.right)
  end
  return generator(function() walk(tree) end)
end

local function merged(a, b)
  return generator(function()
    local x, y = a(), b()
    while x or y do
      if x and (not y or x <= y) then emit(x); x = a() else emit(y); y = b() end
    end
  end)
end

local function window_sums(width, source)
  return generator(function()
    local window, i = {}, 0
    for x in source do
      window[i + 1], i = x, (i + 1) % width
      local sum = 0
      for _, item in ipairs(window) do sum = sum + item end
      emit(sum)
    end
  end)
end

local function run_lengths(key, source)
  return generator(function()
    local current, count = nil, 0
    for x in source do
      if key(x) == current then
        count = count + 1
      else
        if count > 0 then emit(count) end
        current, count = key(x), 1
      end
    end
    if count > 0 then emit(count) end
  end)
end

local function random_tree(size)
  local tree
  for _ = 1, size do tree = tree_insert(tree, random(100000)) end
  return tree
end

local primes, smooth, runs = 0, 0, 0
for _ = 1, rounds do
  primes = digest(primes, prime_stream(), 800 + random(400))
  smooth = digest(smooth, smooth_numbers { 2, 3, 5, 7 + random(7) }, 2000)
  local keys = in_order(random_tree(400))
  for _ = 2, 4 do keys = merged(keys, in_order(random_tree(400))) end
  for x in run_lengths(function(sum) return math.floor(sum / 700) end, window_sums(5, keys)) do runs = mix(runs, x) end
end
print(("primes %d\nsmooth %d\nruns %d"):format(primes, smooth, runs))
