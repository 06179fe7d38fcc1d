-- Finds every word on a Boggle board with a trie, and climbs towards a high-scoring board by changing one tile at a time.
local SIDE = 4
local WORD_COUNT = 12000
local ATTEMPTS = 280
local TILES = SIDE * SIDE
local VOWELS, CONSONANTS = "aaaeeeeiioou", "bcddfghhkllmnnnprrrssstttvwy"

local seed = 1972
local function random(n)
  seed = seed * 48271 % 2147483647
  return seed % n
end

local function random_letter(letters)
  local at = random(#letters) + 1
  return letters:sub(at, at)
end

local function random_word()
  local length = 3 + random(3) + random(4)
  local vowel, letters = random(3) == 0, {}
  for i = 1, length do
    letters[i] = random_letter(vowel and VOWELS or CONSONANTS)
    if random(6) ~= 0 then vowel = not vowel end
  end
  return table.concat(letters)
end

local function insert(node, word)
  for at = 1, #word do
    local letter = word:byte(at)
    node.children[letter] = node.children[letter] or { children = {} }
    node = node.children[letter]
  end
  node.word = word
end

local function count_words(node)
  local sum = node.word and 1 or 0
  for _, child in pairs(node.children) do sum = sum + count_words(child) end
  return sum
end

local function touching(a, b)
  return math.max(math.abs(math.floor(a / SIDE) - math.floor(b / SIDE)), math.abs(a % SIDE - b % SIDE)) == 1
end

local neighbours = {}
for a = 1, TILES do
  neighbours[a] = {}
  for b = 1, TILES do
    if touching(a - 1, b - 1) then table.insert(neighbours[a], b) end
  end
end

local function words_on(board, trie)
  local found, used, words = {}, {}, {}
  local function visit(parent, tile)
    local here = not used[tile] and parent.children[board:byte(tile)]
    if not here then return end
    if here.word then found[here.word] = true end
    used[tile] = true
    for _, following in ipairs(neighbours[tile]) do visit(here, following) end
    used[tile] = false
  end
  for tile = 1, TILES do visit(trie, tile) end
  for word in pairs(found) do words[#words + 1] = word end
  return words
end

local POINTS = { [3] = 1, [4] = 1, [5] = 2, [6] = 3, [7] = 5 }

local function assess(board, trie)
  local words, score = words_on(board, trie), 0
  for _, word in ipairs(words) do score = score + (POINTS[#word] or 11) end
  return { board = board, words = words, score = score }
end

local function random_tile() return random_letter(random(5) < 2 and VOWELS or CONSONANTS) end

local function mutate(board)
  local at = random(TILES)
  return board:sub(1, at) .. random_tile() .. board:sub(at + 2)
end

local function climb(best, trie, attempts)
  for _ = 1, attempts do
    local rival = assess(mutate(best.board), trie)
    if rival.score >= best.score then best = rival end
  end
  return best
end

local function longer(a, b)
  if #a == #b then return a < b end
  return #a > #b
end

local function show(label, trial)
  table.sort(trial.words, longer)
  print(("%s %s: %d words, %d points, longest %s"):format(
    label, trial.board, #trial.words, trial.score, table.concat(trial.words, " ", 1, 3)))
end

local lexicon, letters = { children = {} }, {}
for _ = 1, WORD_COUNT do insert(lexicon, random_word()) end
for tile = 1, TILES do letters[tile] = random_tile() end
local start = assess(table.concat(letters), lexicon)

print(count_words(lexicon) .. " different words")
show("first", start)
show("best", climb(start, lexicon, ATTEMPTS))
