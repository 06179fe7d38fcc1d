-- Parses a shop's generated access log, splits each visitor's hits into sessions, and reports the sales funnel.
local LINE_COUNT = 40000
local VISITOR_COUNT, SESSION_GAP = 900, 1800
local floor = math.floor

local seed = 1995
local function random(n)
  seed = seed * 48271 % 2147483647
  return seed % n
end

local function pick(choices) return choices[random(#choices) + 1] end

local SOURCES = { "mail", "advert", "friend" }
local SEARCHES = { "green+tea", "tea+pot", "cup", "milk+jug", "tray" }
local STATUSES = { 200, 200, 200, 200, 200, 200, 200, 304, 404, 500 }

local function random_request()
  local kind = random(10)
  if kind <= 1 then return "GET /?from=" .. pick(SOURCES) end
  if kind <= 3 then return ("GET /search?q=%s&page=%d"):format(pick(SEARCHES), 1 + random(4)) end
  if kind <= 6 then return ("GET /item/%d"):format(random(500)) end
  if kind == 7 then return ("GET /item/%d/reviews"):format(random(500)) end
  return kind == 8 and "POST /basket" or "POST /checkout"
end

local function random_line(time)
  local visitor = (floor(time / 200) + random(60)) % VISITOR_COUNT
  local line = ('10.0.%d.%d [%d:%02d:%02d:%02d] "%s" %d %dms'):format(
    floor(visitor / 250), visitor % 250, floor(time / 86400), floor(time / 3600) % 24, floor(time / 60) % 60, time % 60,
    random_request(), pick(STATUSES), 5 + random(1 + random(900)))
  return random(100) == 0 and line:sub(1, 30) or line
end

local function random_log()
  local lines, time = {}, 0
  for n = 1, LINE_COUNT do
    local pause = random(30)
    lines[n] = random_line(time)
    time = time + pause
  end
  return table.concat(lines, "\n")
end

local function parse_query(text)
  local query = {}
  for key, value in text:gmatch("([^&=]+)=([^&]*)") do query[key] = value:gsub("%+", " ") end
  return query
end

local function parse_line(line)
  local visitor, day, hour, minute, second, method, path, query, status, millis =
    line:match('^(%S+) %[(%d+):(%d+):(%d+):(%d+)%] "(%w+) ([^?"]+)%??([^"]*)" (%d+) (%d+)ms$')
  if not visitor then error("not a log line: " .. line) end
  return { visitor = visitor,
           time = 86400 * tonumber(day) + 3600 * tonumber(hour) + 60 * tonumber(minute) + tonumber(second),
           method = method, route = path:gsub("%d+", ":id"), query = parse_query(query),
           status = tonumber(status), millis = tonumber(millis) }
end

-- Items whose key is nil are left out.
local function group_by(items, key)
  local groups, by_key = {}, {}
  for _, item in ipairs(items) do
    local k = key(item)
    if k then
      if not by_key[k] then
        by_key[k] = { key = k }
        groups[#groups + 1] = by_key[k]
      end
      table.insert(by_key[k], item)
    end
  end
  return groups
end

local function add_sessions(hits, sessions)
  local current
  for _, hit in ipairs(hits) do
    if not current or hit.time - current[#current].time > SESSION_GAP then
      current = {}
      sessions[#sessions + 1] = current
    end
    current[#current + 1] = hit
  end
end

local FUNNEL = { "/search", "/item/:id", "/basket", "/checkout" }

local function progress(session)
  local steps = 0
  for _, hit in ipairs(session) do
    if hit.status < 400 and hit.route == FUNNEL[steps + 1] then steps = steps + 1 end
  end
  return steps
end

local function percentile(numbers, rank)
  table.sort(numbers)
  return numbers[floor(#numbers * rank / 100) + 1]
end

local function highest(groups, measure)
  local key, best
  for _, group in ipairs(groups) do
    local amount = measure(group)
    if not best or amount > best then key, best = group.key, amount end
  end
  return key, best
end

local hits, visits = {}, {}
for line in random_log():gmatch("[^\n]+") do
  local ok, hit = pcall(parse_line, line)
  if ok then hits[#hits + 1] = hit end
end
for _, group in ipairs(group_by(hits, function(hit) return hit.visitor end)) do add_sessions(group, visits) end
print(("%d hits, %d bad lines, %d sessions"):format(#hits, LINE_COUNT - #hits, #visits))

local reached, parts = { 0, 0, 0, 0 }, {}
for _, session in ipairs(visits) do
  for step = 1, progress(session) do reached[step] = reached[step] + 1 end
end
for step, route in ipairs(FUNNEL) do parts[step] = route .. " " .. reached[step] end
print("funnel: " .. table.concat(parts, ", "))

print(("slowest route: %s, 95th percentile %d ms"):format(
  highest(group_by(hits, function(hit) return hit.route end), function(group)
    local times = {}
    for i, hit in ipairs(group) do times[i] = hit.millis end
    return percentile(times, 95)
  end)))
print(("top search: %s, %d times"):format(
  highest(group_by(hits, function(hit) return hit.query.q end), function(group) return #group end)))
