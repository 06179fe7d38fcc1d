-- Parses made-up lines of a packet log, and judges each by a list of firewall rules and a table of open flows.
local seed = 82838
local function random_below(n)
  seed = seed * 48271 % 2147483647
  return seed % n
end

local function mix(hash, n) return (hash * 31 + n) % 1000000007 end

local function class(fits)
  local meta = {__index = {fits = fits}}
  return function(fields) return setmetatable(fields, meta) end
end

local Protocol = class(function(self, p) return p.protocol == self.name end)
local FromNet = class(function(self, p) return p.source >= self.base and p.source < self.base + self.size end)
local ToNet = class(function(self, p) return p.target >= self.base and p.target < self.base + self.size end)
local Ports = class(function(self, p) return self.low <= p.port and p.port <= self.high end)
local Not = class(function(self, p) return not self[1]:fits(p) end)

local All = class(function(self, p)
  for _, part in ipairs(self) do
    if not part:fits(p) then return false end
  end
  return true
end)

local Any = class(function(self, p)
  for _, part in ipairs(self) do
    if part:fits(p) then return true end
  end
  return false
end)

local function number_in(text, low, high)
  local n = tonumber(text)
  if not n or n < low or n > high then error("malformed", 0) end
  return n
end

local function parse_address(text)
  local sum, count = 0, 0
  for part in text:gmatch("[^.]+") do sum, count = sum * 256 + number_in(part, 0, 255), count + 1 end
  if count ~= 4 then error("malformed", 0) end
  return sum
end

local known = {tcp = true, udp = true, icmp = true}

local function parse_packet(line)
  local protocol, source, target, port = line:match("^(%S+) (%S+) (%S+) (%S+)$")
  if not known[protocol] then error("malformed", 0) end
  return {protocol = protocol, source = parse_address(source), target = parse_address(target),
          port = number_in(port, 1, 65535)}
end

local function random_rule()
  local source = FromNet{base = parse_address(("10.%d.0.0"):format(random_below(8))), size = 65536}
  local target = ToNet{base = parse_address(("192.168.%d.0"):format(random_below(4))), size = 256}
  local low = 1 + random_below(1000)
  local roll, test = random_below(3), nil
  if roll == 0 then
    test = All{Protocol{name = "tcp"}, source, Ports{low = low, high = low + 200}}
  elseif roll == 1 then
    test = All{target, Any{Protocol{name = "udp"}, Protocol{name = "icmp"}}, Ports{low = low, high = low + 100}}
  else
    test = All{source, target, Not{Ports{low = low, high = low + 600}}}
  end
  return {test = test, verdict = ({"accept", "drop", "reject"})[random_below(3) + 1]}
end

local rules, flows = {}, {}
for i = 1, 24 do rules[i] = random_rule() end

local function judge(p, now)
  local from_source = flows[p.source]
  if from_source and now < (from_source[p.target] or 0) then return "established" end
  for _, rule in ipairs(rules) do
    if rule.test:fits(p) then
      if rule.verdict == "accept" then
        flows[p.source] = from_source or {}
        flows[p.source][p.target] = now + 5000
      end
      return rule.verdict
    end
  end
  return "drop"
end

local protocols = {"tcp", "tcp", "udp", "icmp"}

local function random_line()
  return ("%s 10.%d.0.%d 192.168.%d.%d %d"):format(
    random_below(50) == 0 and "gre" or protocols[random_below(4) + 1],
    random_below(8), 5 * random_below(54), random_below(4), random_below(4), random_below(1200))
end

local counts, hash = {}, 0
for now = 0, 50000 - 1 do
  local ok, p = pcall(parse_packet, random_line())
  local verdict = ok and judge(p, now) or "malformed"
  counts[verdict] = (counts[verdict] or 0) + 1
  if verdict == "accept" then hash = mix(hash, p.port) end
end

for _, verdict in ipairs({"accept", "drop", "reject", "established", "malformed"}) do
  print(verdict .. " " .. (counts[verdict] or 0))
end
print(("checksum %d"):format(hash))
