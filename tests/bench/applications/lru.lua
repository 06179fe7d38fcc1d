-- An LRU cache with expiry (a dict and a doubly linked list) in front of a slow loader.
local seed = 3373
local function rand(n)
  seed = seed * 48271 % 2147483647
  return seed % n
end
local function mix(h, x) return (h * 31 + x) % 1000000007 end

local function link(a, b) a.next = b; b.prev = a end
local function unlink(node) link(node.prev, node.next) end
local function push_front(head, node) link(node, head.next); link(head, node) end

local function make_cache(capacity, ttl, fetch)
  local nodes, size, head = {}, 0, {}
  local function drop(node)
    unlink(node)
    nodes[node.key] = nil
    size = size - 1
  end
  local function fill(key, now)
    if size == capacity then drop(head.prev) end
    local node = { key = key, value = fetch(key), expires = now + ttl, prev = false, next = false }
    push_front(head, node)
    nodes[key] = node
    size = size + 1
    return node.value
  end
  link(head, head)
  return function(key, now)
    local node = nodes[key]
    if not node then return "miss", fill(key, now) end
    if node.expires < now then drop(node); return "stale", fill(key, now) end
    unlink(node); push_front(head, node)
    return "hit", node.value
  end
end

local function load_profile(key) return 1000 * #key + rand(1000) end
local function random_key() return "user:" .. (rand(10) < 7 and rand(400) or rand(20000)) end

local cache, hits, stale, sum = make_cache(1000, 5000, load_profile), 0, 0, 0
for now = 0, 250000 - 1 do
  local outcome, value = cache(random_key(), now)
  if outcome == "hit" then hits = hits + 1 elseif outcome == "stale" then stale = stale + 1 end
  sum = mix(sum, value)
end
print(string.format("hits %d stale %d checksum %d", hits, stale, sum))
