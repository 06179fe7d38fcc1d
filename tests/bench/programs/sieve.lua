-- Stresses reads and writes of arrays, with the sieve of Eratosthenes.
local size = 60

local function primes_below(limit)
  local crossed, count = {}, 0
  for n = 1, limit do crossed[n] = false end
  for n = 2, limit - 1 do
    if not crossed[n] then
      for multiple = n * n, limit - 1, n do crossed[multiple] = true end
      count = count + 1
    end
  end
  return count
end

local sum = 0
for i = 0, size - 1 do sum = sum + primes_below(200000 + i) end
print(sum)
