-- Deals hands of Texas hold'em, finds each player's best five cards, and counts the winning kinds of hand.
local seed = 52865
local function random_below(n)
  seed = seed * 48271 % 2147483647
  return seed % n
end

local function mix(hash, n) return (hash * 31 + n) % 1000000007 end

local names = {"high card", "pair", "two pair", "three of a kind", "straight", "flush", "full house",
               "four of a kind", "straight flush"}
local players, deck = 4, {}
for _, suit in ipairs({"clubs", "diamonds", "hearts", "spades"}) do
  for rank = 2, 14 do deck[#deck + 1] = {rank = rank, suit = suit} end
end

-- Shuffles only as much of the deck as is dealt.
local function deal(count)
  local cards = {}
  for i = 1, count do
    local j = i + random_below(53 - i)
    deck[i], deck[j] = deck[j], deck[i]
    cards[i] = deck[i]
  end
  return cards
end

local function choices(count, cards, from)
  if count == 0 then return {{}} end
  if from > #cards then return {} end
  local all = choices(count - 1, cards, from + 1)
  for _, choice in ipairs(all) do table.insert(choice, 1, cards[from]) end
  for _, choice in ipairs(choices(count, cards, from + 1)) do all[#all + 1] = choice end
  return all
end

local function larger(a, b)
  if a.size ~= b.size then return a.size > b.size end
  return a.rank > b.rank
end

-- Runs of one rank in a sorted hand, the largest first and then the highest.
local function groups(hand)
  local runs = {}
  for _, card in ipairs(hand) do
    local run = runs[#runs]
    if run and run.rank == card.rank then run.size = run.size + 1
    else runs[#runs + 1] = {size = 1, rank = card.rank} end
  end
  table.sort(runs, larger)
  return runs
end

local function is_flush(hand)
  for i = 2, 5 do
    if hand[i].suit ~= hand[1].suit then return false end
  end
  return true
end

local function straight_top(ranks)
  if ranks[1] == 14 and ranks[2] == 5 then return 5 end
  return ranks[1] - ranks[5] == 4 and ranks[1]
end

local function score(category, ranks)
  local sum = 0
  for _, rank in ipairs(ranks) do sum = sum * 15 + rank end
  return category * 1000000 + sum
end

local function hand_score(hand)
  local runs, ranks = groups(hand), {}
  for i, run in ipairs(runs) do ranks[i] = run.rank end
  local first, second = runs[1].size, runs[2].size
  if first == 4 then return score(7, ranks) end
  if first == 3 then return score(second == 2 and 6 or 3, ranks) end
  if first == 2 then return score(second == 2 and 2 or 1, ranks) end
  local top, flush = straight_top(ranks), is_flush(hand)
  if top then return score(flush and 8 or 4, {top}) end
  return score(flush and 5 or 0, ranks)
end

local function best_score(cards)
  table.sort(cards, function(a, b) return a.rank > b.rank end)
  local best = 0
  for _, hand in ipairs(choices(5, cards, 1)) do best = math.max(best, hand_score(hand)) end
  return best
end

local wins, splits, hash = {0, 0, 0, 0, 0, 0, 0, 0, 0}, 0, 0
for _ = 1, 680 do
  local c, best, holders = deal(5 + 2 * players), 0, 0
  for seat = 1, players do
    local points = best_score({c[4 + 2 * seat], c[5 + 2 * seat], c[1], c[2], c[3], c[4], c[5]})
    if points > best then best, holders = points, 1 elseif points == best then holders = holders + 1 end
    hash = mix(hash, points)
  end
  local category = math.floor(best / 1000000) + 1
  wins[category] = wins[category] + 1
  if holders > 1 then splits = splits + 1 end
end

for i, name in ipairs(names) do print(name .. " " .. wins[i]) end
print(("split pots %d, checksum %d"):format(splits, hash))
