-- Builds a positional inverted index over generated articles, and answers ranked (BM25) and phrase searches from it.
local ARTICLE_COUNT = 900
local SEARCH_COUNT = 300

local seed = 1994
local function random(n)
  seed = seed * 48271 % 2147483647
  return seed % n
end

local function pick(choices) return choices[random(#choices) + 1] end

local syllables = { "ba", "ce", "di", "fo", "gu", "ha", "ke", "li", "mo", "nu", "pa", "re", "ti", "vo", "wu", "zan" }
local endings = { "", "", "", "s", "ed", "ing" }
local fillers = { "the", "of", "and", "a", "in" }
local gaps = { " ", " ", " ", " ", " ", ", ", ". ", " - " }
local roots = {}
for i = 1, 2000 do roots[i] = pick(syllables) .. pick(syllables) .. pick(syllables) end

local function random_word()
  local word = roots[random(1 + random(1 + random(2000))) + 1] .. pick(endings)
  return random(12) == 0 and word:upper() or word
end

local function random_article()
  local parts = {}
  for i = 1, 40 + random(120) do
    parts[i] = (random(4) == 0 and pick(fillers) or random_word()) .. pick(gaps)
  end
  return table.concat(parts)
end

local stop_words = {}
for _, word in ipairs(fillers) do stop_words[word] = true end
local SUFFIXES = { "ing", "ed", "s" }

local function stem(word)
  for _, suffix in ipairs(SUFFIXES) do
    if #word > #suffix + 2 and word:sub(-#suffix) == suffix then return word:sub(1, #word - #suffix) end
  end
  return word
end

local function analyse(text)
  local terms = {}
  for word in text:lower():gmatch("[a-z]+") do
    if not stop_words[word] then terms[#terms + 1] = stem(word) end
  end
  return terms
end

local index, term_count, lengths = {}, 0, {}

local function add_article(id, text)
  local terms, places = analyse(text), {}
  lengths[id] = #terms
  for place, term in ipairs(terms) do
    places[term] = places[term] or {}
    table.insert(places[term], place)
  end
  for term, positions in pairs(places) do
    if not index[term] then index[term], term_count = {}, term_count + 1 end
    table.insert(index[term], { article = id, positions = positions })
  end
end

local function rarity(matches) return math.log(1 + (ARTICLE_COUNT - matches + 0.5) / (matches + 0.5)) end

local function weight(posting, mean_length)
  local count, size = #posting.positions, lengths[posting.article] / mean_length
  return count * 2.2 / (count + 1.2 * (0.25 + 0.75 * size))
end

local function better(a, b) return a.score > b.score or (a.score == b.score and a.article < b.article) end

local function ranked_search(terms, mean_length)
  local scores = {}
  for _, term in ipairs(terms) do
    local postings = index[term] or {}
    local idf = rarity(#postings)
    for _, posting in ipairs(postings) do
      scores[posting.article] = (scores[posting.article] or 0) + idf * weight(posting, mean_length)
    end
  end
  local hits, top = {}, {}
  for article, score in pairs(scores) do hits[#hits + 1] = { article = article, score = score } end
  table.sort(hits, better)
  for i = 1, math.min(10, #hits) do top[i] = hits[i] end
  return top
end

local function contains(list, x)
  for i = 1, #list do
    if list[i] == x then return true end
  end
  return false
end

local function followed_by(before, after)
  local out, i, j = {}, 1, 1
  while before[i] and after[j] do
    local a, b = before[i], after[j]
    if a.article < b.article then i = i + 1
    elseif a.article > b.article then j = j + 1
    else
      local places = {}
      for _, place in ipairs(b.positions) do
        if contains(a.positions, place - 1) then places[#places + 1] = place end
      end
      if #places > 0 then out[#out + 1] = { article = b.article, positions = places } end
      i, j = i + 1, j + 1
    end
  end
  return out
end

local function phrase_search(terms)
  local matches = index[terms[1]] or {}
  for i = 2, #terms do matches = followed_by(matches, index[terms[i]] or {}) end
  return matches
end

local tokens = 0
for id = 0, ARTICLE_COUNT - 1 do
  add_article(id, random_article())
  tokens = tokens + lengths[id]
end
print(("indexed %d articles: %d tokens, %d terms"):format(ARTICLE_COUNT, tokens, term_count))

local mean_length, digest, total, phrases = tokens / ARTICLE_COUNT, 0, 0, 0
for _ = 1, SEARCH_COUNT do
  local terms = analyse(table.concat({ random_word(), "of", random_word(), random_word() }, " "))
  for _, hit in ipairs(ranked_search(terms, mean_length)) do
    digest, total = (digest * 31 + hit.article) % 1000003, total + hit.score
  end
  phrases = phrases + #phrase_search({ terms[1], terms[2] })
end
print(("%d searches: ranking digest %d, total score %.2f"):format(SEARCH_COUNT, digest, total))
print("phrase matches: " .. phrases)
