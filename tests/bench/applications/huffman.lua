-- Huffman-codes random messages into bits, decodes them again, and checks the round trip.
local seed = 6187
local function rand(n)
  seed = seed * 48271 % 2147483647
  return seed % n
end
local function mix(h, x) return (h * 31 + x) % 1000000007 end

local function leaves(message)
  local counts, forest = {}, {}
  for _, b in ipairs(message) do counts[b] = (counts[b] or 0) + 1 end
  for b = 0, 255 do
    if counts[b] then forest[#forest + 1] = { weight = counts[b], byte = b } end
  end
  table.sort(forest, function(a, b)
    if a.weight ~= b.weight then return a.weight < b.weight end
    return a.byte < b.byte
  end)
  return forest
end
local function grow(forest)
  while #forest > 1 do
    local a = table.remove(forest, 1)
    local b = table.remove(forest, 1)
    local t, i = { weight = a.weight + b.weight, zero = a, one = b }, 1
    while forest[i] and forest[i].weight <= t.weight do i = i + 1 end
    table.insert(forest, i, t)
  end
  return forest[1]
end
local function code_book(tree)
  local book, path = {}, {}
  local function walk(t, depth)
    if t.byte then
      local code = {}
      for i = 1, depth do code[i] = path[i] end
      book[t.byte] = code
    else
      path[depth + 1] = 0; walk(t.zero, depth + 1)
      path[depth + 1] = 1; walk(t.one, depth + 1)
    end
  end
  walk(tree, 0)
  return book
end

local function encode(book, message)
  local out = {}
  for _, b in ipairs(message) do
    for _, bit in ipairs(book[b]) do out[#out + 1] = bit end
  end
  return out
end
local function decode(tree, bits)
  local out, t = {}, tree
  for _, bit in ipairs(bits) do
    t = bit == 0 and t.zero or t.one
    if t.byte then out[#out + 1] = t.byte; t = tree end
  end
  return out
end
local function same(a, b)
  for i = 1, #a do if a[i] ~= b[i] then return false end end
  return #a == #b
end

local total, sum = 0, 0
for _ = 1, 60 do
  local message = {}
  for i = 1, 3000 do message[i] = 32 + rand(1 + rand(1 + rand(90))) end
  local tree = grow(leaves(message))
  local bits = encode(code_book(tree), message)
  total = total + #bits
  if same(decode(tree, bits), message) then
    for _, bit in ipairs(bits) do sum = mix(sum, bit) end
  else sum = 0 end
end
print(string.format("bits %d checksum %d", total, sum))
