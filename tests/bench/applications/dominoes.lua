-- Plays a tournament of block dominoes among four strategies, and scores it.
local seed = 83614
local function random_below(n)
  seed = seed * 48271 % 2147483647
  return seed % n
end

local function mix(hash, n) return (hash * 31 + n) % 1000000007 end

local full_set = {}
for a = 0, 6 do
  for b = a, 6 do full_set[#full_set + 1] = {a, b} end
end

local function shuffled(tiles)
  local keyed, result = {}, {}
  for i, tile in ipairs(tiles) do keyed[i] = {28 * random_below(100000) + i - 1, tile} end
  table.sort(keyed, function(a, b) return a[1] < b[1] end)
  for i, entry in ipairs(keyed) do result[i] = entry[2] end
  return result
end

local function weight(tile) return tile[1] + tile[2] end
local function shows(tile, pips) return tile[1] == pips or tile[2] == pips end

local function hand_weight(player)
  local sum = 0
  for _, tile in ipairs(player.hand) do sum = sum + weight(tile) end
  return sum
end

-- A move lays a tile, and leaves two open ends: the new one and the other.
local function add_moves(moves, at, other, hand)
  for _, tile in ipairs(hand) do
    if shows(tile, at) then moves[#moves + 1] = {tile = tile, open = weight(tile) - at, other = other} end
  end
end

local function best_by(worth, items)
  local best = items[1]
  for i = 2, #items do
    if worth(items[i]) > worth(best) then best = items[i] end
  end
  return best
end

local function careless(moves) return moves[random_below(#moves) + 1] end
local function heaviest(moves) return best_by(function(m) return weight(m.tile) end, moves) end

local function doubles(moves)
  for _, m in ipairs(moves) do
    if m.tile[1] == m.tile[2] then return m end
  end
  return heaviest(moves)
end

local function flexible(moves, hand)
  return best_by(function(m)
    local count = 0
    for _, tile in ipairs(hand) do
      if tile ~= m.tile and (shows(tile, m.open) or shows(tile, m.other)) then count = count + 1 end
    end
    return count
  end, moves)
end

local entrants = {{"careless", careless}, {"heaviest", heaviest}, {"doubles", doubles}, {"flexible", flexible}}

local function deal(first)
  local tiles, players = shuffled(full_set), {}
  for seat = 0, 3 do
    local entrant, hand = entrants[(first + seat) % 4 + 1], {}
    for i = 1, 7 do hand[i] = tiles[7 * seat + i] end
    players[seat + 1] = {name = entrant[1], strategy = entrant[2], hand = hand}
  end
  return players
end

-- Plays until a hand is empty or all have passed, and gives the players as they then are.
local function play(players, left, right)
  local passes = 0
  while passes < 4 do
    local player, moves = table.remove(players, 1), {}
    players[4] = player
    add_moves(moves, left, right, player.hand)
    if left ~= right then add_moves(moves, right, left, player.hand) end
    if #moves == 0 then
      passes = passes + 1
    else
      local m = player.strategy(moves, player.hand)
      for i, tile in ipairs(player.hand) do
        if tile == m.tile then table.remove(player.hand, i) break end
      end
      if #player.hand == 0 then break end
      left, right, passes = m.open, m.other, 0
    end
  end
  return players
end

local function award(scores, players)
  local winner = best_by(function(p) return #p.hand == 0 and 1 or -hand_weight(p) end, players)
  local score = scores[winner.name]
  score.wins = score.wins + 1
  for _, player in ipairs(players) do
    if player ~= winner then score.points = score.points + hand_weight(player) end
  end
end

local scores = {}
for _, entrant in ipairs(entrants) do scores[entrant[1]] = {wins = 0, points = 0} end
for game = 0, 5000 - 1 do award(scores, play(deal(game % 4), game % 7, game % 7)) end
for _, entrant in ipairs(entrants) do
  local score = scores[entrant[1]]
  print(("%s: %d wins, %d points"):format(entrant[1], score.wins, score.points))
end
