-- Chooses package versions that meet every constraint, backtracking by failure, and orders the installation.
local rounds = 60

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

local packages, attempts = 40, 0
local operators, kinds = { ">=", ">=", "<", "^" }, { [">="] = "at-least", ["<"] = "below", ["^"] = "compatible" }

local function parse_version(text)
  local major, minor = text:match("(%d+)%.(%d+)")
  return { tonumber(major), tonumber(minor) }
end

local function parse_need(text)
  local name, operator, version = text:match("(%S+) (%S+) (%S+)")
  if not name then return { name = text, constraint = { kind = "any" } } end
  return { name = name, constraint = { kind = kinds[operator], bound = parse_version(version) } }
end

local function older(a, b)
  if a[1] == b[1] then return a[2] < b[2] end
  return a[1] < b[1]
end

local function allows(constraint, candidate)
  local kind, bound, version = constraint.kind, constraint.bound, candidate.version
  if kind == "any" then return true end
  if kind == "at-least" then return not older(version, bound) end
  if kind == "below" then return older(version, bound) end
  return version[1] == bound[1] and not older(version, bound)
end

local function random_needs(count, low)
  local needs = {}
  for i = 1, count do
    local name = "pkg-" .. (low + random(packages - low))
    needs[i] = parse_need(random(4) == 0 and name
                          or ("%s %s %d.%d"):format(name, pick(operators), 1 + random(3), random(3)))
  end
  return needs
end

-- A package needs only later ones. Its releases are kept newest first.
local function random_registry()
  local registry = {}
  for n = 0, packages - 1 do
    local name, releases = "pkg-" .. n, {}
    for i = 0, 5 do
      releases[i + 1] = { name = name, version = { 1 + i % 3, 2 * math.floor(i / 3) + random(2) },
                          needs = random_needs(n < packages - 4 and random(4) or 0, n + 1) }
    end
    table.sort(releases, function(a, b) return older(b.version, a.version) end)
    registry[name] = releases
  end
  return registry
end

-- The needs that are still to be met are a linked list.
local function prepend(needs, rest)
  for i = #needs, 1, -1 do rest = { need = needs[i], rest = rest } end
  return rest
end

-- Fails with a conflict if the needs cannot be met, and with "abandoned" after too many attempts.
local function solve(registry, wanted)
  local deadline, chosen = attempts + 400, {}
  local function meet(needs)
    if not needs then return chosen end
    local name, constraint = needs.need.name, needs.need.constraint
    if chosen[name] then
      if allows(constraint, chosen[name]) then return meet(needs.rest) end
      error({ conflict = name })
    end
    for _, candidate in ipairs(registry[name]) do
      if allows(constraint, candidate) then
        if attempts == deadline then error("abandoned", 0) end
        attempts = attempts + 1
        chosen[name] = candidate
        local ok, result = pcall(meet, prepend(candidate.needs, needs.rest))
        if ok then return result end
        if type(result) ~= "table" then error(result, 0) end
        chosen[name] = nil
      end
    end
    error({ conflict = name })
  end
  return meet(prepend(wanted))
end

-- Lists each release after all that it needs.
local function install_order(wanted, solution)
  local seen, order = {}, {}
  local function visit(needs)
    for _, need in ipairs(needs) do
      if not seen[need.name] then
        seen[need.name] = true
        visit(solution[need.name].needs)
        order[#order + 1] = solution[need.name]
      end
    end
  end
  visit(wanted)
  return order
end

local function resolve(registry, wanted)
  local ok, result = pcall(solve, registry, wanted)
  if ok then return install_order(wanted, result) end
  return type(result) == "table" and "impossible" or result
end

local solved, impossible, abandoned, locks = 0, 0, 0, 0
for _ = 1, rounds do
  local registry = random_registry()
  for _ = 1, 40 do
    local order = resolve(registry, random_needs(2 + random(4), 0))
    if order == "impossible" then impossible = impossible + 1
    elseif order == "abandoned" then abandoned = abandoned + 1
    else
      local lines = {}
      for i, r in ipairs(order) do lines[i] = ("%s@%d.%d"):format(r.name, r.version[1], r.version[2]) end
      solved, locks = solved + 1, mix_string(locks, table.concat(lines, " "))
    end
  end
end
print(("solved %d impossible %d abandoned %d"):format(solved, impossible, abandoned))
print(("attempts %d locks %d"):format(attempts, locks))
