-- Edits a document held in a persistent rope, with cut, paste and undo.
local seed = 62759
local function random_below(n)
  seed = seed * 48271 % 2147483647
  return seed % n
end

local function mix(hash, n) return (hash * 31 + n) % 1000000007 end

local leaf_size = 32

local function size(rope) return type(rope) == "string" and #rope or rope.size end
local function depth(rope) return type(rope) == "string" and 0 or rope.depth end

local function node(left, right)
  return {left = left, right = right, size = size(left) + size(right), depth = 1 + math.max(depth(left), depth(right))}
end

-- Joins ropes whose depths differ by at most two, rotating as an AVL tree does.
local function balance(left, right)
  if depth(left) > depth(right) + 1 then
    local a, b = left.left, left.right
    if depth(a) >= depth(b) then return node(a, node(b, right)) end
    return node(node(a, b.left), node(b.right, right))
  elseif depth(right) > depth(left) + 1 then
    local a, b = right.left, right.right
    if depth(b) >= depth(a) then return node(node(left, a), b) end
    return node(node(left, a.left), node(a.right, b))
  end
  return node(left, right)
end

local function concat(left, right)
  if size(left) == 0 then return right end
  if size(right) == 0 then return left end
  if depth(left) == 0 and depth(right) == 0 and #left + #right <= leaf_size then return left .. right end
  if depth(left) > depth(right) + 1 then return balance(left.left, concat(left.right, right)) end
  if depth(right) > depth(left) + 1 then return balance(concat(left, right.left), right.right) end
  return node(left, right)
end

local function split(rope, at)
  if type(rope) == "string" then return rope:sub(1, at), rope:sub(at + 1) end
  if at < size(rope.left) then
    local a, b = split(rope.left, at)
    return a, concat(b, rope.right)
  end
  local a, b = split(rope.right, at - size(rope.left))
  return concat(rope.left, a), b
end

local function insert(rope, at, piece)
  local before, after = split(rope, at)
  return concat(concat(before, piece), after)
end

local function perform(state, command)
  local text, kind = state.text, command.kind
  if kind == "undo" then
    state.text = table.remove(state.history) or text
    return
  end
  table.insert(state.history, text)
  if kind == "type" then
    state.text = insert(text, command.at, command.word)
  elseif kind == "paste" then
    state.text = insert(text, command.at, state.clipboard)
  else
    local before, rest = split(text, command.at)
    local piece, after = split(rest, command.count)
    state.text, state.clipboard = concat(before, after), piece
  end
end

local words = {"the ", "rope ", "holds ", "a ", "long ", "document ", "in pieces. ", "\n"}

local function random_command(length)
  local roll = random_below(10)
  local at = random_below(length + 1)
  if roll < 6 then return {kind = "type", at = at, word = words[random_below(8) + 1]} end
  if roll < 8 then return {kind = "cut", at = at, count = math.min(length - at, random_below(20))} end
  if roll < 9 then return {kind = "paste", at = at} end
  return {kind = "undo"}
end

local function hash_rope(hash, rope)
  if type(rope) ~= "string" then return hash_rope(hash_rope(hash, rope.left), rope.right) end
  for i = 1, #rope do hash = mix(hash, rope:byte(i)) end
  return hash
end

-- Saving, after every 500 commands, forgets the history.
local function edit(count)
  local state = {text = "", clipboard = "", history = {}}
  for i = 1, count do
    perform(state, random_command(size(state.text)))
    if i % 500 == 0 then state.history = {} end
  end
  return state.text
end

for document = 1, 3 do
  local text = edit(4000)
  print(("document %d: length %d, depth %d, checksum %d"):format(document, size(text), depth(text), hash_rope(0, text)))
end
