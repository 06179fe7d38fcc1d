-- Counts ranked ballots in many districts by four voting rules, and compares the winners.
local seed = 82547
local function random_below(n)
  seed = seed * 48271 % 2147483647
  return seed % n
end

local function mix(hash, n) return (hash * 31 + n) % 1000000007 end

local candidates = {"ash", "birch", "cedar", "elm", "hazel", "oak"}

-- A voter ranks the nearest few candidates on a map of two issues.
local function cast_ballot(stances)
  local x = random_below(100)
  local y = random_below(100)
  local function distance(s) return math.abs(x - s.x) + math.abs(y - s.y) end
  local ranked = {}
  for i, s in ipairs(stances) do ranked[i] = s end
  table.sort(ranked, function(a, b)
    local da, db = distance(a), distance(b)
    if da ~= db then return da < db end
    return a.candidate < b.candidate
  end)
  local ballot = {}
  for i = 1, 2 + random_below(5) do ballot[i] = ranked[i].candidate end
  return ballot
end

local function add_votes(tally, candidate, votes) tally[candidate] = (tally[candidate] or 0) + votes end
local function more(a, b) return a > b end
local function fewer(a, b) return a < b end

local function extreme(better, tally, field)
  local best = field[1]
  for i = 2, #field do
    if better(tally[field[i]] or 0, tally[best] or 0) then best = field[i] end
  end
  return best
end

local function index_of(item, items)
  for i = 1, #items do
    if items[i] == item then return i end
  end
end

local function first_choices(ballots, field)
  local tally = {}
  for _, ballot in ipairs(ballots) do
    for _, c in ipairs(ballot) do
      if index_of(c, field) then add_votes(tally, c, 1) break end
    end
  end
  return tally
end

local function plurality(ballots) return extreme(more, first_choices(ballots, candidates), candidates) end

local function runoff(ballots)
  local field = {}
  for i, c in ipairs(candidates) do field[i] = c end
  while #field > 1 do
    table.remove(field, index_of(extreme(fewer, first_choices(ballots, field), field), field))
  end
  return field[1]
end

local function borda(ballots)
  local tally = {}
  for _, ballot in ipairs(ballots) do
    for place, c in ipairs(ballot) do add_votes(tally, c, 6 - place) end
  end
  return extreme(more, tally, candidates)
end

local function margin(ballots, a, b)
  local sum = 0
  for _, ballot in ipairs(ballots) do
    for _, c in ipairs(ballot) do
      if c == a then sum = sum + 1 break elseif c == b then sum = sum - 1 break end
    end
  end
  return sum
end

local function copeland(ballots)
  local wins = {}
  for i, c in ipairs(candidates) do
    for j = i + 1, #candidates do
      add_votes(wins, margin(ballots, c, candidates[j]) >= 0 and c or candidates[j], 1)
    end
  end
  return extreme(more, wins, candidates)
end

local rules = {{"plurality", plurality}, {"runoff", runoff}, {"borda", borda}, {"copeland", copeland}}
local seats, agreed = {plurality = {}, runoff = {}, borda = {}, copeland = {}}, 0
for _ = 1, 100 do
  local stances, ballots = {}, {}
  for i, c in ipairs(candidates) do stances[i] = {candidate = c, x = random_below(100), y = random_below(100)} end
  for i = 1, 400 do ballots[i] = cast_ballot(stances) end
  local first, same = nil, true
  for _, rule in ipairs(rules) do
    local winner = rule[2](ballots)
    add_votes(seats[rule[1]], winner, 1)
    first = first or winner
    same = same and winner == first
  end
  if same then agreed = agreed + 1 end
end

for _, rule in ipairs(rules) do
  local parts = {}
  for i, c in ipairs(candidates) do parts[i] = c .. " " .. (seats[rule[1]][c] or 0) end
  print(rule[1] .. ": " .. table.concat(parts, ", "))
end
print(("all rules agree in %d districts"):format(agreed))
