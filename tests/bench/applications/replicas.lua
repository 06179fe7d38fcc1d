-- Keeps a key-value store on five replicas that gossip, and finds conflicting writes with version vectors.
local seed = 82547
local function random_below(n)
  seed = seed * 48271 % 2147483647
  return seed % n
end

local function mix(hash, n) return (hash * 31 + n) % 1000000007 end

local nodes = {"oslo", "lima", "pune", "kobe", "cork"}
local none = {}

local function covers(a, b)
  for node, count in pairs(b) do
    if (a[node] or 0) < count then return false end
  end
  return true
end

local function supersedes(a, b) return covers(a.clock, b.clock) end

-- Siblings are the versions of one key, none of which descends from another.
local function add_version(siblings, new)
  for _, old in ipairs(siblings) do
    if supersedes(old, new) then return siblings end
  end
  local kept = {new}
  for _, old in ipairs(siblings) do
    if not supersedes(new, old) then kept[#kept + 1] = old end
  end
  return kept
end

local function write(store, node, key, value)
  local seen = {}
  for _, version in ipairs(store[key] or none) do
    for other, count in pairs(version.clock) do seen[other] = math.max(count, seen[other] or 0) end
  end
  seen[node] = (seen[node] or 0) + 1
  store[key] = {{value = value, clock = seen}}
end

local function merge_stores(mine, theirs)
  for key, versions in pairs(theirs) do
    local siblings = mine[key] or none
    for _, version in ipairs(versions) do siblings = add_version(siblings, version) end
    mine[key] = siblings
  end
end

local function total_value(versions)
  local sum = 0
  for _, version in ipairs(versions) do sum = sum + version.value end
  return sum
end

local conflicts, hash = 0, 0

local function apply_event(cluster, event)
  if event.kind == "write" then
    write(cluster[event.node], event.node, event.key, event.value)
  elseif event.kind == "gossip" then
    merge_stores(cluster[event.to], cluster[event.from])
  else
    local versions = cluster[event.node][event.key] or none
    if #versions > 1 then conflicts = conflicts + 1 end
    hash = mix(hash, total_value(versions))
  end
end

local function random_event()
  local roll = random_below(20)
  local at = random_below(5)
  local key = "item:" .. random_below(40)
  if roll < 8 then return {kind = "write", node = nodes[at + 1], key = key, value = random_below(1000)} end
  if roll < 19 then return {kind = "read", node = nodes[at + 1], key = key} end
  return {kind = "gossip", from = nodes[at + 1], to = nodes[(at + 1 + random_below(4)) % 5 + 1]}
end

local cluster, settled = {}, {}
for _, node in ipairs(nodes) do cluster[node] = {} end
for _ = 1, 80000 do apply_event(cluster, random_event()) end
for _, node in ipairs(nodes) do merge_stores(settled, cluster[node]) end

local keys, count, total = 0, 0, 0
for _, versions in pairs(settled) do keys, count, total = keys + 1, count + #versions, total + total_value(versions) end
print(("reads that met a conflict %d, checksum %d"):format(conflicts, hash))
print(("settled: %d keys, %d versions, total %d"):format(keys, count, total))
