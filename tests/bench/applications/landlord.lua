-- Plays many games of a property-trading board game among four bots that keep different cash reserves.
local GAMES = 750
local ROUND_LIMIT, BOARD_SIZE, JAIL = 150, 32, 8
local RESERVES = { 0, 150, 400, 800 }
local CARDS = { { "bank", 100 }, { "bank", -50 }, { "bank", -150 }, { "birthday", 20 }, { "repairs", 25 },
                { "advance", 3 }, { "advance", 7 }, { "arrest" } }

local seed = 1904
local function random(n)
  seed = seed * 48271 % 2147483647
  return seed % n
end

local function roll() return 1 + random(6) end

local SPECIAL = { [0] = "rest", [8] = "rest", [16] = "rest", [24] = "arrest",
                  [4] = "chance", [12] = "chance", [20] = "chance", [28] = "chance",
                  [2] = "levy", [14] = "levy", [22] = "levy", [30] = "levy" }

local function new_square(place)
  local kind = SPECIAL[place]
  if kind == "levy" then return { kind = kind, amount = 60 + 4 * place } end
  if kind then return { kind = kind } end
  return { kind = "street", colour = math.floor(place / 4) + 1, price = 60 + 10 * place, owner = false, houses = 0 }
end

local function new_game()
  local game = { board = {}, colours = {}, players = {} }
  for colour = 1, 8 do game.colours[colour] = {} end
  for place = 0, BOARD_SIZE - 1 do
    local square = new_square(place)
    game.board[place] = square
    if square.kind == "street" then table.insert(game.colours[square.colour], square) end
  end
  for seat, reserve in ipairs(RESERVES) do
    game.players[seat] = { seat = seat, reserve = reserve, cash = 1200, place = 0, jailed = 0 }
  end
  return game
end

local function credit(player, amount) player.cash = player.cash + amount end
local function affords(player, price) return player.cash - price >= player.reserve end

local function owns_all(player, colour)
  for _, street in ipairs(colour) do
    if street.owner ~= player then return false end
  end
  return true
end

local function holdings(game, player)
  local streets = {}
  for _, colour in ipairs(game.colours) do
    for _, street in ipairs(colour) do
      if street.owner == player then streets[#streets + 1] = street end
    end
  end
  return streets
end

local function rent(game, street, owner)
  return math.floor(street.price / 8) * (owns_all(owner, game.colours[street.colour]) and 2 + 5 * street.houses or 1)
end

local land = {}

local function advance(game, player, steps)
  local place = player.place + steps
  if place >= BOARD_SIZE then credit(player, 120) end
  player.place = place % BOARD_SIZE
  local square = game.board[player.place]
  land[square.kind](square, game, player)
end

function land.rest() end

function land.levy(square, _, player) credit(player, -square.amount) end

function land.arrest(_, _, player) player.place, player.jailed = JAIL, 2 end

function land.street(square, game, player)
  local owner = square.owner
  if not owner then
    if affords(player, square.price) then
      credit(player, -square.price)
      square.owner = player
    end
  elseif owner ~= player then
    local due = rent(game, square, owner)
    credit(player, -due)
    credit(owner, due)
  end
end

function land.chance(square, game, player)
  local card = CARDS[random(#CARDS) + 1]
  local kind, amount = card[1], card[2]
  if kind == "bank" then
    credit(player, amount)
  elseif kind == "birthday" then
    for _, guest in ipairs(game.players) do
      if guest.cash >= amount then
        credit(guest, -amount)
        credit(player, amount)
      end
    end
  elseif kind == "repairs" then
    local houses = 0
    for _, street in ipairs(holdings(game, player)) do houses = houses + street.houses end
    credit(player, -amount * houses)
  elseif kind == "advance" then
    advance(game, player, amount)
  else
    land.arrest(square, game, player)
  end
end

local function build(game, player)
  for _, colour in ipairs(game.colours) do
    if owns_all(player, colour) then
      for _, street in ipairs(colour) do
        local cost = math.floor(street.price / 2)
        if street.houses < 4 and affords(player, cost) then
          credit(player, -cost)
          street.houses = street.houses + 1
        end
      end
    end
  end
end

local function take_turn(game, player)
  if player.jailed > 0 then player.jailed = player.jailed - 1 else advance(game, player, roll() + roll()) end
  if player.cash >= 0 then
    build(game, player)
  else
    for _, street in ipairs(holdings(game, player)) do street.owner, street.houses = false, 0 end
  end
end

local function play(game)
  local rounds = 0
  while rounds < ROUND_LIMIT do
    local left = {}
    for _, player in ipairs(game.players) do
      if player.cash >= 0 then left[#left + 1] = player end
    end
    if #left <= 1 then break end
    for _, player in ipairs(left) do take_turn(game, player) end
    rounds = rounds + 1
  end
  local best = game.players[1]
  for _, player in ipairs(game.players) do
    if player.cash > best.cash then best = player end
  end
  return best, rounds
end

local wins, total_rounds = { 0, 0, 0, 0 }, 0
for _ = 1, GAMES do
  local winner, rounds = play(new_game())
  wins[winner.seat] = wins[winner.seat] + 1
  total_rounds = total_rounds + rounds
end
for seat, reserve in ipairs(RESERVES) do print(("reserve %d: %d wins"):format(reserve, wins[seat])) end
print(("%d games took %d rounds"):format(GAMES, total_rounds))
