-- Compresses generated text with LZW and with Huffman codes, and expands it again.

local TEXT_COUNT = 11
local WORDS_A_TEXT = 4000

local seed = 99765

local function random(n)
  seed = seed * 48271 % 2147483647
  return seed % n
end

local function mix(sum, n) return (sum * 31 + n) % 1000000007 end

local floor = math.floor

-- Streams of bits, the most significant first.

local POWER = { [0] = 1 }
for i = 1, 32 do POWER[i] = 2 * POWER[i - 1] end

local function new_writer() return { bytes = {}, pending = 0, count = 0 } end

local function write_bits(w, value, width)
  local bits, n = w.pending * POWER[width] + value, w.count + width
  while n >= 8 do
    n = n - 8
    w.bytes[#w.bytes + 1] = floor(bits / POWER[n])
    bits = bits % POWER[n]
  end
  w.pending, w.count = bits, n
end

local function finish(w)
  write_bits(w, 0, 7)
  return w.bytes
end

local function read_bit(r)
  local at = r.position
  r.position = at + 1
  return floor(r.bytes[floor(at / 8) + 1] / POWER[7 - at % 8]) % 2
end

local function read_bits(r, width)
  local value = 0
  for _ = 1, width do value = 2 * value + read_bit(r) end
  return value
end

-- LZW, with codes of twelve bits. A full dictionary stops growing.

local CODE_LIMIT = 4096

local function lzw_compress(text)
  local codes, known, w = {}, 256, new_writer()
  for b = 0, 255 do codes[string.char(b)] = b end
  write_bits(w, #text, 24)
  local phrase = text:sub(1, 1)
  for i = 2, #text do
    local char = text:sub(i, i)
    local longer = phrase .. char
    if codes[longer] then
      phrase = longer
    else
      write_bits(w, codes[phrase], 12)
      if known < CODE_LIMIT then codes[longer], known = known, known + 1 end
      phrase = char
    end
  end
  write_bits(w, codes[phrase], 12)
  return finish(w)
end

local function lzw_expand(bytes)
  local r, phrases = { bytes = bytes, position = 0 }, {}
  local size = read_bits(r, 24)
  for b = 0, 255 do phrases[b + 1] = string.char(b) end
  local parts, done = { phrases[read_bits(r, 12) + 1] }, 1
  while done < size do
    local previous = parts[#parts]
    local phrase = phrases[read_bits(r, 12) + 1] or previous .. previous:sub(1, 1)
    if #phrases < CODE_LIMIT then phrases[#phrases + 1] = previous .. phrase:sub(1, 1) end
    parts[#parts + 1] = phrase
    done = done + #phrase
  end
  return table.concat(parts)
end

-- Huffman codes. A tree is a byte or a pair of trees, and is written ahead of the text.

local function huffman_tree(text)
  local counts, queue = {}, {}
  for i = 1, #text do
    local b = text:byte(i)
    counts[b] = (counts[b] or 0) + 1
  end
  for b, count in pairs(counts) do queue[#queue + 1] = { weight = count, tree = b } end
  table.sort(queue, function(a, b) return a.weight < b.weight or (a.weight == b.weight and a.tree < b.tree) end)
  while #queue > 1 do
    local a, b = table.remove(queue, 1), table.remove(queue, 1)
    local weight, at = a.weight + b.weight, 1
    while queue[at] and queue[at].weight <= weight do at = at + 1 end
    table.insert(queue, at, { weight = weight, tree = { a.tree, b.tree } })
  end
  return queue[1].tree
end

local function add_codewords(book, tree, bits, width)
  if type(tree) == "table" then
    add_codewords(book, tree[1], 2 * bits, width + 1)
    add_codewords(book, tree[2], 2 * bits + 1, width + 1)
  else
    book[tree] = { bits = bits, width = width }
  end
end

local function write_tree(w, tree)
  if type(tree) == "table" then
    write_bits(w, 0, 1)
    write_tree(w, tree[1])
    write_tree(w, tree[2])
  else
    write_bits(w, 1, 1)
    write_bits(w, tree, 8)
  end
end

local function read_tree(r)
  if read_bit(r) == 1 then return read_bits(r, 8) end
  return { read_tree(r), read_tree(r) }
end

local function huffman_compress(text)
  local tree, book, w = huffman_tree(text), {}, new_writer()
  add_codewords(book, tree, 0, 0)
  write_bits(w, #text, 24)
  write_tree(w, tree)
  for i = 1, #text do
    local word = book[text:byte(i)]
    write_bits(w, word.bits, word.width)
  end
  return finish(w)
end

local function read_symbol(r, tree)
  while type(tree) == "table" do tree = tree[read_bit(r) + 1] end
  return tree
end

local function huffman_expand(bytes)
  local r, chars = { bytes = bytes, position = 0 }, {}
  local size = read_bits(r, 24)
  local tree = read_tree(r)
  for i = 1, size do chars[i] = string.char(read_symbol(r, tree)) end
  return table.concat(chars)
end

-- The texts: invented words, some much more common than others.

local function skewed(n) return random(1 + random(n)) end

local function random_word()
  local letters = {}
  for i = 1, 2 + random(7) do
    local at = skewed(26) + 1
    letters[i] = ("etaoinshrdlcumwfgypbvkjxqz"):sub(at, at)
  end
  return table.concat(letters)
end

local vocabulary = {}
for i = 1, 400 do vocabulary[i] = random_word() end

local function random_text()
  local parts = {}
  for i = 1, WORDS_A_TEXT do
    local word, roll = vocabulary[skewed(400) + 1], random(16)
    parts[i] = word .. (roll == 0 and ".\n" or roll == 1 and ", " or " ")
  end
  return table.concat(parts)
end

local function report(name, compress, expand, texts)
  local size, sum, restored = 0, 0, 0
  for _, text in ipairs(texts) do
    local bytes = compress(text)
    size = size + #bytes
    for _, b in ipairs(bytes) do sum = mix(sum, b) end
    if expand(bytes) == text then restored = restored + 1 end
  end
  print(string.format("%s bytes %d checksum %d restored %d", name, size, sum, restored))
end

local texts, size = {}, 0
for i = 1, TEXT_COUNT do
  texts[i] = random_text()
  size = size + #texts[i]
end
print(string.format("texts %d bytes %d", TEXT_COUNT, size))
report("lzw", lzw_compress, lzw_expand, texts)
report("huffman", huffman_compress, huffman_expand, texts)
