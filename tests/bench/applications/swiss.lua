-- Runs a season of Swiss-system chess tournaments, pairing by score without rematches and updating Elo ratings.
local ENTRANTS, ROUNDS = 96, 9
local TOURNAMENTS = 100

local seed = 1895
local function random(n)
  seed = seed * 48271 % 2147483647
  return seed % n
end

local function new_player(number)
  return { name = string.char(65 + number % 26) .. (100 + number),
           strength = 1200 + random(600) + random(600), rating = 1800, titles = 0 }
end

local function expected(lead) return math.floor(0.5 + 1000 / (1 + 10 ^ (-lead / 400))) end

local function score(player) return player.score end
local function rating(player) return player.rating end

local function buchholz(player)
  local sum = 0
  for _, rival in ipairs(player.opponents) do sum = sum + rival.score end
  return sum
end

local function ranking(...)
  local keys = { ... }
  return function(a, b)
    for _, key in ipairs(keys) do
      local x, y = key(a), key(b)
      if x ~= y then return x > y end
    end
    return a.name < b.name
  end
end

local seeded_above, finishes_above = ranking(score, rating), ranking(score, buchholz, rating)

local function sorted(players, above)
  local copy = {}
  for i, player in ipairs(players) do copy[i] = player end
  table.sort(copy, above)
  return copy
end

local function may_meet(a, b)
  for _, rival in ipairs(a.opponents) do
    if rival == b then return false end
  end
  return true
end

local backtracks, draws = 0, 0

-- Gives the pairings with the top board last.
local function pair_up(field)
  if #field == 0 then return {} end
  local top = field[1]
  for i = 2, #field do
    local rival = field[i]
    if may_meet(top, rival) then
      local others = {}
      for j = 2, #field do
        if j ~= i then others[#others + 1] = field[j] end
      end
      local pairings = pair_up(others)
      if pairings then
        pairings[#pairings + 1] = top.whites <= rival.whites and { top, rival } or { rival, top }
        return pairings
      end
    end
  end
  backtracks = backtracks + 1
  return nil
end

local function play(white, black)
  local chance, luck = expected(30 + white.strength - black.strength), random(1000)
  if luck < chance - 120 then return 2 elseif luck < chance + 120 then return 1 else return 0 end
end

local function record(player, rival, points, colour)
  player.score = player.score + points
  player.whites = player.whites + colour
  player.change = player.change + 500 * points - expected(player.rating - rival.rating)
  table.insert(player.opponents, rival)
end

local function truncate(x) return x < 0 and math.ceil(x) or math.floor(x) end

local function hold_tournament(field)
  for _, player in ipairs(field) do player.score, player.whites, player.change, player.opponents = 0, 0, 0, {} end
  for _ = 1, ROUNDS do
    local pairings = pair_up(sorted(field, seeded_above))
    for board = #pairings, 1, -1 do
      local white, black = pairings[board][1], pairings[board][2]
      local points = play(white, black)
      if points == 1 then draws = draws + 1 end
      record(white, black, points, 1)
      record(black, white, 2 - points, -1)
    end
  end
  for _, player in ipairs(field) do player.rating = player.rating + truncate(16 * player.change / 1000) end
  return sorted(field, finishes_above)[1]
end

local club = {}
for i = 1, ENTRANTS do club[i] = new_player(i - 1) end
for _ = 1, TOURNAMENTS do
  local winner = hold_tournament(club)
  winner.titles = winner.titles + 1
end

print(("%d games, %d drawn, %d dead ends in pairing"):format(TOURNAMENTS * ROUNDS * ENTRANTS / 2, draws, backtracks))
local best = sorted(club, ranking(rating))
for i = 1, 3 do
  local p = best[i]
  print(("%s: rated %d, true strength %d, %d titles"):format(p.name, p.rating, p.strength, p.titles))
end
