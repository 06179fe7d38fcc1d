-- Simulates battles between parties of heroes and monsters, whose rules are generic functions.
local rounds = 2600

local seed = 20011
local function random(n)
  seed = seed * 48271 % 2147483647
  return seed % n
end
local function pick(items) return items[random(#items) + 1] end
local function mix(sum, n) return (sum * 31 + n) % 1000000007 end

local floor, max, min = math.floor, math.max, math.min

local function class(parent, fields)
  local c = setmetatable(fields or {}, parent)
  c.__index = c
  return c
end

local Fighter = class()
local Hero, Monster = class(Fighter, { hero = true }), class(Fighter)
local Knight, Mage, Cleric = class(Hero), class(Hero), class(Hero)
local Troll, Spider, Undead = class(Monster), class(Monster), class(Monster, { undead = true })
local Vampire = class(Undead)

local heroes = { { Knight, 90, 11, 4 }, { Mage, 50, 9, 1 }, { Cleric, 65, 7, 3 } }
local monsters = { { Troll, 100, 12, 2 }, { Spider, 45, 8, 1 }, { Undead, 60, 9, 3 }, { Vampire, 75, 11, 2 } }
local dealt, ailments = {}, { "poisoned", "burning" }

local function recruit(templates, id)
  local t = pick(templates)
  local stats = { health = t[2], power = t[3], armour = t[4], speed = random(20) }
  return setmetatable({ id = id, stats = stats, health = t[2], effects = {} }, t[1])
end

function Fighter:roll() return self.stats.power + random(6) + random(6) end
function Fighter:effect(name) return self.effects[name] or 0 end
function Fighter:change_health(change) self.health = max(0, min(self.stats.health, self.health + change)) end

local function weakest(party)
  local found = party[1]
  for _, f in ipairs(party) do if f.health < found.health then found = f end end
  return found
end

local function living(party)
  local found = {}
  for _, f in ipairs(party) do if f.health > 0 then found[#found + 1] = f end end
  return found
end

function Fighter:harm(_, n) return max(1, n - self.stats.armour) end
function Knight:harm(element, n)
  local damage = Hero.harm(self, element, n)
  return element == "steel" and floor(3 * damage / 4) or damage
end
function Troll:harm(element, n) return Monster.harm(self, element, n) * (element == "fire" and 2 or 1) end
function Undead:harm(element, n) return Monster.harm(self, element, n) * (element == "holy" and 2 or 1) end
function Vampire:harm(element, n) return Undead.harm(self, element, n) + (element == "holy" and 5 or 0) end

local function strike(target, element, n) return { kind = "strike", target = target, element = element, n = n } end
function Fighter:choose(_, foes) return strike(pick(foes), "steel", self:roll()) end
function Hero:choose(_, foes) return strike(weakest(foes), "steel", self:roll()) end
function Spider:choose(_, foes) return strike(weakest(foes), "venom", self:roll()) end
function Mage:choose(friends, foes)
  if #foes > 2 then return { kind = "blast", targets = foes, element = "fire", n = floor(self:roll() / 2) } end
  return Hero.choose(self, friends, foes)
end
function Cleric:choose(friends, foes)
  local patient = weakest(friends)
  if patient.health < 20 then return { kind = "heal", target = patient, n = self:roll() } end
  for _, foe in ipairs(foes) do
    if foe.undead then return strike(foe, "holy", self:roll()) end
  end
  return Hero.choose(self, friends, foes)
end

function Fighter:hit(target, element, n)
  local damage = target:harm(element, n)
  target:change_health(-damage)
  dealt[element] = (dealt[element] or 0) + damage
  if element == "fire" then target.effects.burning = 2
  elseif element == "venom" then target.effects.poisoned = 3 end
  return damage
end
function Vampire:hit(target, element, n)
  local damage = Undead.hit(self, target, element, n)
  if target.hero then self:change_health(floor(damage / 3)) end
  return damage
end

function Fighter:upkeep()
  for _, name in ipairs(ailments) do
    if self:effect(name) > 0 then
      self.effects[name] = self:effect(name) - 1
      self:change_health(-2)
    end
  end
  return self.health
end
function Troll:upkeep()
  if self:effect("burning") == 0 then self:change_health(4) end
  return Monster.upkeep(self)
end

function Fighter:act(action)
  if action.kind == "strike" then self:hit(action.target, action.element, action.n)
  elseif action.kind == "blast" then
    for _, target in ipairs(action.targets) do self:hit(target, action.element, action.n) end
  else action.target:change_health(action.n) end
end

local function faster(a, b)
  if a.stats.speed == b.stats.speed then return a.id < b.id end
  return a.stats.speed > b.stats.speed
end

local function battle(good, evil)
  local order = living(good)
  for _, f in ipairs(evil) do order[#order + 1] = f end
  table.sort(order, faster)
  for turn = 1, 30 do
    for _, f in ipairs(order) do
      if f.health > 0 and f:upkeep() > 0 then
        local foes = living(f.hero and evil or good)
        if #foes == 0 then return f.hero and "heroes" or "monsters", turn end
        f:act(f:choose(living(f.hero and good or evil), foes))
      end
    end
  end
  return "draw", 30
end

local wins, turns = { heroes = 0, monsters = 0, draw = 0 }, 0
for _ = 1, rounds do
  local good, evil = {}, {}
  for i = 1, 5 do good[i] = recruit(heroes, i - 1) end
  for i = 1, 7 do evil[i] = recruit(monsters, i + 4) end
  local winner, taken = battle(good, evil)
  wins[winner], turns = wins[winner] + 1, mix(turns, taken)
end
print(("heroes %d monsters %d draws %d"):format(wins.heroes, wins.monsters, wins.draw))
print(("steel %d fire %d holy %d venom %d"):format(dealt.steel, dealt.fire, dealt.holy, dealt.venom))
print(("turns %d"):format(turns))
