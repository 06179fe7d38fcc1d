-- Expands recurring meetings into dates with generators, books rooms for them, and counts the clashes.
local seed = 80122
local function random_below(n)
  seed = seed * 48271 % 2147483647
  return seed % n
end

local function mix(hash, n) return (hash * 31 + n) % 1000000007 end

local function month_length(year, month)
  if month == 2 then return year % 4 == 0 and (year % 100 > 0 or year % 400 == 0) and 29 or 28 end
  return (month == 4 or month == 6 or month == 9 or month == 11) and 30 or 31
end

-- Days are counted from Saturday, 1 January 2000. Weekday 0 is Monday.
local function new_year(year) return 365 * (year - 2000) + math.floor((year - 1997) / 4) end
local function weekday(day) return (day + 5) % 7 end

local function each_month(year, visit)
  local month, first = 1, new_year(year)
  while true do
    local days = month_length(year, month)
    visit(first, days)
    year, month, first = month == 12 and year + 1 or year, month % 12 + 1, first + days
  end
end

local function contains(items, wanted)
  for _, item in ipairs(items) do
    if item == wanted then return true end
  end
  return false
end

local function occurrences(rule, year)
  local emit = coroutine.yield
  return coroutine.wrap(function()
    local day = new_year(year)
    if rule.kind == "every" then
      while true do
        emit(day)
        day = day + rule.gap
      end
    elseif rule.kind == "weekly" then
      while true do
        if contains(rule.days, weekday(day)) then emit(day) end
        day = day + 1
      end
    elseif rule.kind == "monthly" then
      each_month(year, function(first, days)
        if rule.date <= days then emit(first + rule.date - 1) end
      end)
    else
      each_month(year, function(first) emit(first + (rule.wanted - weekday(first)) % 7 + 7 * (rule.n - 1)) end)
    end
  end)
end

local function workdays_only(next_day)
  return function()
    local day = next_day()
    while weekday(day) >= 5 do day = next_day() end
    return day
  end
end

local function random_meeting()
  local roll, rule = random_below(4), nil
  if roll == 0 then rule = {kind = "every", gap = 1 + random_below(6)}
  elseif roll == 1 then rule = {kind = "weekly", days = {random_below(5), random_below(7)}}
  elseif roll == 2 then rule = {kind = "monthly", date = 1 + random_below(31)}
  else rule = {kind = "nth", n = 1 + random_below(4), wanted = random_below(5)} end
  local start = 480 + 15 * random_below(36)
  return {rule = rule, year = 2020 + random_below(8), room = random_below(20),
          slot = {start, start + 15 + 15 * random_below(6)}}
end

local function overlap(a, b) return a[1] < b[2] and b[1] < a[2] end

local bookings, in_use, minutes, clashes, hash = {}, 0, {0, 0, 0, 0, 0}, 0, 0

local function book(meeting, day)
  local key, slot = day * 20 + meeting.room, meeting.slot
  local taken = bookings[key]
  if not taken then
    taken, in_use = {}, in_use + 1
    bookings[key] = taken
  end
  for i = #taken, 1, -1 do
    if overlap(slot, taken[i]) then clashes = clashes + 1 return end
  end
  taken[#taken + 1] = slot
  minutes[weekday(day) + 1] = minutes[weekday(day) + 1] + slot[2] - slot[1]
  hash = mix(hash, key)
end

for _ = 1, 3000 do
  local meeting = random_meeting()
  local stop = new_year(meeting.year + 2)
  for day in workdays_only(occurrences(meeting.rule, meeting.year)) do
    if day >= stop then break end
    book(meeting, day)
  end
end

print(("room-days in use %d, clashes %d, checksum %d"):format(in_use, clashes, hash))
for i, name in ipairs({"Mon", "Tue", "Wed", "Thu", "Fri"}) do print(("%s %d minutes"):format(name, minutes[i])) end
