-- Simulates a bank of lifts in an office tower second by second, and compares three dispatch policies.
local FLOORS, CAPACITY, DAY = 24, 10, 36000
local DAYS = 1

local seed = 1
local function random(n)
  seed = seed * 48271 % 2147483647
  return seed % n
end

local function contains(list, x)
  for i = 1, #list do
    if list[i] == x then return true end
  end
  return false
end

local function toward(from, to)
  if from < to then return 1 elseif from > to then return -1 else return 0 end
end

local function new_rider(now)
  local hour = math.floor(now % DAY / 3600)
  local office = 1 + random(FLOORS - 1)
  local commuter = random(10) < 8
  if commuter and hour < 3 then return { from = 0, to = office, called = now } end
  if commuter and hour > 6 then return { from = office, to = 0, called = now } end
  return { from = office, to = (office + 1 + random(FLOORS - 1)) % FLOORS, called = now }
end

local Lift = {}
Lift.__index = Lift

function Lift.new(floor)
  return setmetatable({ floor = floor, heading = 0, busy = 0, aboard = {}, assigned = {} }, Lift)
end

function Lift:stops()
  local planned = {}
  for i, rider in ipairs(self.aboard) do planned[i] = rider.to end
  if #self.aboard < CAPACITY then
    for _, rider in ipairs(self.assigned) do planned[#planned + 1] = rider.from end
  end
  return planned
end

local function nearest(lift, rider) return math.abs(lift.floor - rider.from) end

local function least_loaded(lift) return #lift.aboard + #lift.assigned end

local function soonest(lift, rider)
  local away = lift.heading * toward(lift.floor, rider.from) < 0
  return nearest(lift, rider) + 3 * least_loaded(lift) + (away and FLOORS or 0)
    + (contains(lift:stops(), rider.to) and 0 or 6)
end

local function dispatch(lifts, policy, rider)
  local best, cost = lifts[1], policy(lifts[1], rider)
  for i = 2, #lifts do
    local c = policy(lifts[i], rider)
    if c < cost then best, cost = lifts[i], c end
  end
  table.insert(best.assigned, rider)
end

function Lift:exchange(now, arrived)
  local aboard, left, moved = {}, {}, 0
  for _, rider in ipairs(self.aboard) do
    if rider.to == self.floor then
      arrived(now - rider.called)
      moved = moved + 1
    else
      aboard[#aboard + 1] = rider
    end
  end
  for _, rider in ipairs(self.assigned) do
    if rider.from == self.floor and #aboard < CAPACITY then
      aboard[#aboard + 1] = rider
      moved = moved + 1
    else
      left[#left + 1] = rider
    end
  end
  self.aboard, self.assigned = aboard, left
  return moved
end

local function next_heading(here, heading, planned)
  if #planned == 0 then return 0 end
  for _, stop in ipairs(planned) do
    if toward(here, stop) == heading then return heading end
  end
  return toward(here, planned[1])
end

function Lift:tick(now, arrived)
  if self.busy > 0 then
    self.busy = self.busy - 1
    return
  end
  local planned = self:stops()
  if contains(planned, self.floor) then
    self.busy = 3 + self:exchange(now, arrived)
  else
    self.heading = next_heading(self.floor, self.heading, planned)
    self.floor = self.floor + self.heading
  end
end

local function simulate(name, policy)
  local lifts, journeys = {}, {}
  for i, floor in ipairs({ 0, 0, 6, 12, 18, 23 }) do lifts[i] = Lift.new(floor) end
  local function arrived(seconds) journeys[#journeys + 1] = seconds end
  seed = 1853
  for now = 0, DAYS * DAY - 1 do
    if random(100) < 30 then dispatch(lifts, policy, new_rider(now)) end
    for _, lift in ipairs(lifts) do lift:tick(now, arrived) end
  end
  table.sort(journeys)
  local count, total = #journeys, 0
  for _, seconds in ipairs(journeys) do total = total + seconds end
  print(("%s: %d journeys, mean %d s, 95th percentile %d s, worst %d s"):format(
    name, count, math.floor(total / count), journeys[math.floor(count * 95 / 100) + 1], journeys[count]))
end

simulate("nearest", nearest)
simulate("least loaded", least_loaded)
simulate("soonest", soonest)
