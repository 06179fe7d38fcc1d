-- Schedules school lessons by backtracking, under constraints that are built as closures.
local seed = 92247
local function random_below(n)
  seed = seed * 48271 % 2147483647
  return seed % n
end

local function mix(hash, n) return (hash * 31 + n) % 1000000007 end

local periods_a_day, period_count = 4, 20
local subjects = {"maths", "physics", "history", "music", "sport", "art"}

local function exclusive(key)
  return function(plan, new, period)
    for _, other in ipairs(plan[period]) do
      if other[key] == new[key] then return false end
    end
    return true
  end
end

local function away(teacher, periods)
  return function(_, new, period)
    if new.teacher ~= teacher then return true end
    for _, p in ipairs(periods) do
      if p == period then return false end
    end
    return true
  end
end

local function daily_limit(most)
  return function(plan, new, period)
    local first, count = period - (period - 1) % periods_a_day, 0
    for p = first, first + periods_a_day - 1 do
      for _, other in ipairs(plan[p]) do
        if other.class == new.class and other.subject == new.subject then count = count + 1 break end
      end
    end
    return count < most
  end
end

local function all_of(constraints)
  return function(plan, new, period)
    for _, allows in ipairs(constraints) do
      if not allows(plan, new, period) then return false end
    end
    return true
  end
end

local placements = 0

-- A plan holds the lessons of each period.
local function solve(plan, lessons, allows, budget)
  local limit = placements + budget
  local function place(i)
    if i > #lessons then return "solved" end
    for period = 1, period_count do
      if allows(plan, lessons[i], period) then
        if placements == limit then return "abandoned" end
        placements = placements + 1
        table.insert(plan[period], lessons[i])
        local outcome = place(i + 1)
        if outcome then return outcome end
        table.remove(plan[period])
      end
    end
  end
  return place(1) or "impossible"
end

local function random_lessons()
  local lessons = {}
  for class = 0, 3 do
    for _, subject in ipairs(subjects) do
      local one = {class = class, teacher = random_below(6), subject = subject}
      for _ = 1, 2 + random_below(2) do lessons[#lessons + 1] = one end
    end
  end
  return lessons
end

local function random_constraints()
  local constraints = {exclusive("class"), exclusive("teacher"), daily_limit(1)}
  for teacher = 0, 2 do
    local periods = {}
    for i = 1, 3 do periods[i] = random_below(period_count) + 1 end
    constraints[#constraints + 1] = away(teacher, periods)
  end
  return all_of(constraints)
end

local function hash_plan(hash, plan)
  for _, lessons in ipairs(plan) do
    local sum = 0
    for _, lesson in ipairs(lessons) do sum = sum + lesson.teacher end
    hash = mix(hash, sum)
  end
  return hash
end

local outcomes, hash = {solved = 0, impossible = 0, abandoned = 0}, 0
for _ = 1, 140 do
  local plan = {}
  for period = 1, period_count do plan[period] = {} end
  local lessons = random_lessons()
  local outcome = solve(plan, lessons, random_constraints(), 400)
  outcomes[outcome] = outcomes[outcome] + 1
  hash = hash_plan(hash, plan)
end

for _, outcome in ipairs({"solved", "impossible", "abandoned"}) do print(outcome .. " " .. outcomes[outcome]) end
print(("placements %d, checksum %d"):format(placements, hash))
