-- Corrects misspelt text by searching a trie of known words within an edit distance.
local rounds = 50

local seed = 20011
local function random(n)
  seed = seed * 48271 % 2147483647
  return seed % n
end
local function pick(items) return items[random(#items) + 1] end
local function mix(sum, n) return (sum * 31 + n) % 1000000007 end
local function mix_string(sum, text)
  for i = 1, #text do sum = mix(sum, text:byte(i)) end
  return sum
end

local unpack = table.unpack or unpack
local root, frequencies, known_words, visited = { children = {} }, {}, 0, 0

local function learn(word)
  if not frequencies[word] then known_words = known_words + 1 end
  frequencies[word] = (frequencies[word] or 0) + 1
  local at = root
  for i = 1, #word do
    local letter = word:byte(i)
    at.children[letter] = at.children[letter] or { children = {} }
    at = at.children[letter]
  end
  at.entry = word
  return word
end

-- The row of the Levenshtein table that follows `above` when the prefix gains a letter.
local function next_row(above, letter, target)
  local row = { above[1] + 1 }
  for i, wanted in ipairs(target) do
    row[i + 1] = math.min(row[i] + 1, above[i + 1] + 1, above[i] + (letter == wanted and 0 or 1))
  end
  return row
end

local function suggestions(word, limit)
  local target, found, first = { word:byte(1, -1) }, {}, {}
  local function walk(at, row)
    visited = visited + 1
    if at.entry and row[#row] <= limit then
      found[#found + 1] = { word = at.entry, distance = row[#row], uses = frequencies[at.entry] }
    end
    if math.min(unpack(row)) > limit then return end
    for letter, child in pairs(at.children) do walk(child, next_row(row, letter, target)) end
  end
  for i = 0, #target do first[i + 1] = i end
  walk(root, first)
  return found
end

local function better(a, b)
  if a.distance ~= b.distance then return a.distance < b.distance end
  if a.uses ~= b.uses then return a.uses > b.uses end
  return a.word < b.word
end

local function correct(word)
  if frequencies[word] then return word end
  local found = suggestions(word, #word < 6 and 1 or 2)
  table.sort(found, better)
  return found[1] and found[1].word or word
end

local function split(text)
  local words = {}
  for word in text:gmatch("%S+") do words[#words + 1] = word end
  return words
end

local syllables = split "an ber co dis en for gra hu in jo ker la men no per qui ro sta tion ul ver wi"

local function random_word()
  local parts = {}
  for i = 1, 2 + random(3) do parts[i] = pick(syllables) end
  return table.concat(parts)
end

local function mistype(word)
  local at = random(#word)
  local letter = string.char(97 + random(26))
  local before, after, slip = word:sub(1, at), word:sub(at + 2), random(6)
  if slip == 0 then return before .. after end
  if slip == 1 then return before .. letter .. after end
  if slip == 2 then return before .. letter .. word:sub(at + 1) end
  return word
end

local corpus = {}
for i = 1, 4000 do corpus[i] = learn(random_word()) end

local restored, sum = 0, 0
for _ = 1, rounds do
  local meant, typed, fixed = {}, {}, {}
  for i = 1, 10 do meant[i] = pick(corpus) end
  for i, word in ipairs(meant) do typed[i] = mistype(mistype(word)) end
  for i, word in ipairs(split(table.concat(typed, " "))) do
    fixed[i] = correct(word)
    if fixed[i] == meant[i] then restored = restored + 1 end
  end
  sum = mix_string(sum, table.concat(fixed, " "))
end
print(("words %d visited %d\nrestored %d text %d"):format(known_words, visited, restored, sum))
