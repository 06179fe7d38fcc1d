-- Passes jobs through threads and channels: a producer, a parser, a pool of workers and a collector.
local rounds = 55000

local seed = 20011
local function random(n)
  seed = seed * 48271 % 2147483647
  return seed % n
end
local function pick(items) return items[random(#items) + 1] end
local function mix(sum, n) return (sum * 31 + n) % 1000000007 end
local function mix_string(sum, text)
  for i = 1, #text do sum = mix(sum, text:byte(i)) end
  return sum
end

local unpack = table.unpack or unpack
local workers, END = 4, {}

local function new_queue() return { first = 1, last = 0 } end
local function is_empty(q) return q.first > q.last end
local function push(q, x)
  q.last = q.last + 1
  q[q.last] = x
end
local function pop(q)
  local x = q[q.first]
  q[q.first], q.first = nil, q.first + 1
  return x
end

-- Threads are coroutines that take turns, first in, first out.
local ready = new_queue()
local function spawn(f, a, b, c) push(ready, coroutine.create(function() f(a, b, c) end)) end
local function wait_in(queue)
  push(queue, (coroutine.running()))
  coroutine.yield()
end
local function new_channel() return { items = new_queue(), waiting = new_queue() } end
local function send(channel, x)
  push(channel.items, x)
  if not is_empty(channel.waiting) then push(ready, pop(channel.waiting)) end
end
local function receive(channel)
  while is_empty(channel.items) do wait_in(channel.waiting) end
  return pop(channel.items)
end

-- Calls `handle` on each item up to the next end marker.
local function drain(channel, handle)
  for item in receive, channel do
    if item == END then return end
    handle(item)
  end
end

local function gcd(a, b)
  if b == 0 then return a end
  return gcd(b, a % b)
end

local kinds, actions = { "total", "median", "divisor", "label" }, {}
function actions.total(inputs)
  local sum = 0
  for _, n in ipairs(inputs) do sum = sum + n end
  return sum
end
function actions.median(inputs)
  local sorted = { unpack(inputs) }
  table.sort(sorted)
  return sorted[math.floor(#sorted / 2) + 1]
end
function actions.divisor(inputs)
  local d = 0
  for _, n in ipairs(inputs) do d = gcd(d, n) end
  return d
end
function actions.label(inputs, id) return mix_string(0, ("job-%d-%d"):format(id, math.max(unpack(inputs))):upper()) end

-- The producer takes a credit for each request, and the collector gives it back.
local function produce(credits, requests)
  for id = 0, rounds - 1 do
    receive(credits)
    local kind, inputs = random(40) == 0 and "reboot" or pick(kinds), {}
    for i = 1, 2 + random(7) do inputs[i] = 6 * random(500) end
    send(requests, ("%d;%s;%s"):format(id, kind, table.concat(inputs, ",")))
  end
  send(requests, END)
end

local function parse_request(line)
  local id, kind, rest = line:match("^(.-);(.-);(.*)$")
  local inputs = {}
  for n in rest:gmatch("[^,]+") do inputs[#inputs + 1] = tonumber(n) end
  if not actions[kind] then error("unknown kind", 0) end
  return { id = tonumber(id), kind = kind, inputs = inputs }
end

local function parse_all(requests, jobs, outcomes)
  drain(requests, function(line)
    local ok, job = pcall(parse_request, line)
    if ok then send(jobs, job) else send(outcomes, { status = "malformed", line = line }) end
  end)
  for _ = 1, workers do send(jobs, END) end
end

-- Waits its turn as if for a slow service, which is sometimes busy.
local function perform(job, attempt)
  wait_in(ready)
  if (job.id * attempt + job.inputs[1]) % 11 < 2 then error("busy on attempt " .. attempt, 0) end
  return actions[job.kind](job.inputs, job.id)
end

local function try_job(job, attempt)
  local ok, value = pcall(perform, job, attempt)
  if ok then return { status = "done", job = job, value = value, attempts = attempt } end
  if attempt < 3 then return try_job(job, attempt + 1) end
  return { status = "failed", job = job, reason = value }
end

local function work(jobs, outcomes)
  drain(jobs, function(job) send(outcomes, try_job(job, 1)) end)
  send(outcomes, END)
end

local function collect(outcomes, credits, totals)
  local function add(key, n) totals[key] = ((totals[key] or 0) + n) % 1000000007 end
  for _ = 1, workers do
    drain(outcomes, function(outcome)
      if outcome.status == "done" then
        add(outcome.job.kind, mix(outcome.job.id, outcome.value))
        add("attempts", outcome.attempts)
      elseif outcome.status == "failed" then add("failed", #outcome.reason)
      else add("malformed", 1) end
      send(credits, true)
    end)
  end
end

local credits, requests, jobs, outcomes, totals = new_channel(), new_channel(), new_channel(), new_channel(), {}
for _ = 1, 16 do send(credits, true) end
spawn(produce, credits, requests)
spawn(parse_all, requests, jobs, outcomes)
for _ = 1, workers do spawn(work, jobs, outcomes) end
spawn(collect, outcomes, credits, totals)
while not is_empty(ready) do assert(coroutine.resume(pop(ready))) end
for _, key in ipairs { "total", "median", "divisor", "label", "attempts", "failed", "malformed" } do
  print(("%s %d"):format(key, totals[key] or 0))
end
