-- A line diff by longest common subsequence, which is rendered and then applied as a patch.
local seed = 3863
local function rand(n)
  seed = seed * 48271 % 2147483647
  return seed % n
end
local function mix(h, x) return (h * 31 + x) % 1000000007 end

local function score(t, i, j) return t[i][j] end
local function lcs_table(a, b, same)
  local t = {}
  for i = 1, #a + 1 do
    local row = {}
    for j = 1, #b + 1 do row[j] = 0 end
    t[i] = row
  end
  for i = #a, 1, -1 do
    for j = #b, 1, -1 do
      t[i][j] = same(a[i], b[j]) and 1 + score(t, i + 1, j + 1) or math.max(score(t, i + 1, j), score(t, i, j + 1))
    end
  end
  return t
end
local function diff(a, b, same)
  local t, script, i, j = lcs_table(a, b, same), {}, 1, 1
  while a[i] or b[j] do
    if a[i] and b[j] and same(a[i], b[j]) then
      local last = script[#script]
      if last and last[1] == "keep" then last[2] = last[2] + 1 else script[#script + 1] = { "keep", 1 } end
      i, j = i + 1, j + 1
    elseif a[i] and (not b[j] or score(t, i + 1, j) >= score(t, i, j + 1)) then
      script[#script + 1] = { "drop", a[i] }; i = i + 1
    else
      script[#script + 1] = { "add", b[j] }; j = j + 1
    end
  end
  return script
end
local function patch(old, script)
  local out, i = {}, 1
  for _, edit in ipairs(script) do
    if edit[1] == "add" then out[#out + 1] = edit[2]
    elseif edit[1] == "drop" then i = i + 1
    else for _ = 1, edit[2] do out[#out + 1] = old[i]; i = i + 1 end end
  end
  return out
end
local function render(edit)
  if edit[1] == "keep" then return string.format("@@ %d unchanged", edit[2]) end
  return (edit[1] == "add" and "+ " or "- ") .. edit[2]
end

local function same_line(a, b) return a == b end
local function equal(a, b)
  for i = 1, #a do if a[i] ~= b[i] then return false end end
  return #a == #b
end
local function random_line() return string.format("let x%d = f(%d);", rand(12), rand(10)) end
local function revise(document)
  local out = {}
  for _, line in ipairs(document) do
    local roll = rand(20)
    if roll ~= 0 and roll ~= 2 then out[#out + 1] = line end
    if roll == 1 or roll == 2 then out[#out + 1] = random_line() end
  end
  return out
end

local edits, sum = 0, 0
for _ = 1, 110 do
  local old, lines = {}, {}
  for k = 1, 120 do old[k] = random_line() end
  local new = revise(old)
  local script = diff(old, new, same_line)
  for k, edit in ipairs(script) do lines[k] = render(edit) end
  edits = edits + #script
  sum = equal(patch(old, script), new) and mix(sum, #table.concat(lines, "\n")) or 0
end
print(string.format("edits %d checksum %d", edits, sum))
