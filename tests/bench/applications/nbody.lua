-- A small star cluster under softened gravity, integrated by leapfrog over immutable 3-vectors.
local seed = 4780
local function rand(n)
  seed = seed * 48271 % 2147483647
  return seed % n
end

local function add(a, b) return { a[1] + b[1], a[2] + b[2], a[3] + b[3] } end
local function sub(a, b) return { a[1] - b[1], a[2] - b[2], a[3] - b[3] } end
local function scale(k, a) return { k * a[1], k * a[2], k * a[3] } end
local function norm2(a) return a[1] * a[1] + a[2] * a[2] + a[3] * a[3] end
local function body(m, p, v) return { mass = m, place = p, velocity = v } end
local function softened(offset) return math.sqrt(norm2(offset) + 0.05) end
local function map(f, items)
  local out = {}
  for i, x in ipairs(items) do out[i] = f(x) end
  return out
end

local function acceleration(b, bodies)
  local total = { 0.0, 0.0, 0.0 }
  for _, other in ipairs(bodies) do
    if other ~= b then
      local offset = sub(other.place, b.place)
      local d = softened(offset)
      total = add(total, scale(other.mass / (d * d * d), offset))
    end
  end
  return total
end
local function advance(bodies, dt)
  local function half(b) return body(b.mass, add(b.place, scale(0.5 * dt, b.velocity)), b.velocity) end
  local moved = map(half, bodies)
  local function kick(b) return body(b.mass, b.place, add(b.velocity, scale(dt, acceleration(b, moved)))) end
  return map(half, map(kick, moved))
end
local function energy(bodies)
  local e = 0.0
  for i = #bodies, 1, -1 do
    local b = bodies[i]
    e = e + 0.5 * b.mass * norm2(b.velocity)
    for j = i + 1, #bodies do e = e - b.mass * bodies[j].mass / softened(sub(bodies[j].place, b.place)) end
  end
  return e
end

local function uniform() return (rand(2001) - 1000) / 1000 end
local function random_vec(k) return scale(k, { uniform(), uniform(), uniform() }) end
local function micro(x) return (math.modf(x * 1e6)) end

local start = {}
for i = 1, 16 do start[i] = body(1.5 + uniform(), random_vec(4.0), random_vec(1.0)) end
local bodies, spread = start, 0.0
for _ = 1, 1000 do bodies = advance(bodies, 0.002) end
for _, b in ipairs(bodies) do spread = spread + norm2(b.place) end
print(string.format("energy %d -> %d spread %d", micro(energy(start)), micro(energy(bodies)), micro(spread)))
