-- Parses regular expressions, compiles them to backtracking closures, and searches random lines.
local seed = 4773
local function rand(n)
  seed = seed * 48271 % 2147483647
  return seed % n
end
local function mix(h, x) return (h * 31 + x) % 1000000007 end

local parse_alt
local function parse_atom(p, i)
  local c = p:sub(i, i)
  if c == "(" then
    local group, j = parse_alt(p, i + 1)
    return group, j + 1
  end
  return c == "." and { "any" } or { "char", c }, i + 1
end
local function parse_suffix(p, r, i)
  local c = p:sub(i, i)
  if c == "*" then return { "star", r }, i + 1
  elseif c == "+" then return { "seq", r, { "star", r } }, i + 1
  elseif c == "?" then return { "alt", r, { "empty" } }, i + 1 end
  return r, i
end
local function parse_seq(p, i)
  local c = p:sub(i, i)
  if c == "" or c == "|" or c == ")" then return { "empty" }, i end
  local head, j = parse_suffix(p, parse_atom(p, i))
  local tail, k = parse_seq(p, j)
  return { "seq", head, tail }, k
end
function parse_alt(p, i)
  local left, j = parse_seq(p, i)
  if p:sub(j, j) ~= "|" then return left, j end
  local right, k = parse_alt(p, j + 1)
  return { "alt", left, right }, k
end

local function translate(r, after)
  local tag = r[1]
  if tag == "empty" then return after
  elseif tag == "any" then return function(text, i) return text[i] and after(text, i + 1) end
  elseif tag == "char" then
    local c = r[2]
    return function(text, i) return text[i] == c and after(text, i + 1) end
  elseif tag == "seq" then return translate(r[2], translate(r[3], after))
  elseif tag == "alt" then
    local a, b = translate(r[2], after), translate(r[3], after)
    return function(text, i) return a(text, i) or b(text, i) end
  end
  local once
  local function again(text, i) return once(text, i) or after(text, i) end
  once = translate(r[2], again)
  return again
end
local function search(matcher, text)
  for i = 1, #text + 1 do
    local stop = matcher(text, i)
    if stop then return stop end
  end
end

local matchers = {}
for i, p in ipairs { "abc+d", "(a|b)*cdd", "a.*b.*eee", "(ab|cd)+e", "e(a|b|c)?d(d|e)+a", "((a|e)b*)+cc" } do
  matchers[i] = translate(parse_alt(p, 1), function(_, at) return at - 1 end)
end
local found, sum = 0, 0
for _ = 1, 1600 do
  local line = {}
  for i = 1, 60 do local k = rand(5) + 1; line[i] = ("abcde"):sub(k, k) end
  for _, matcher in ipairs(matchers) do
    local stop = search(matcher, line)
    if stop then found, sum = found + 1, mix(sum, stop) end
  end
end
print(string.format("matches %d checksum %d", found, sum))
