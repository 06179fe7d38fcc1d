-- Parses a template with loops, conditions and filters, and renders invoices with it.
local rounds = 7000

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

local function split(text, separator)
  local parts = {}
  for part in text:gmatch("[^" .. separator .. "]+") do parts[#parts + 1] = part end
  return parts
end

local filters = {
  escape = function(text) return (text:gsub("&", "&amp;"):gsub("<", "&lt;"):gsub(">", "&gt;")) end,
  money = function(cents) return ("%d.%02d"):format(math.floor(cents / 100), cents % 100) end,
  upper = string.upper,
  count = function(items) return #items end,
  pad = function(text) return ("%10s"):format(text) end,
  join = function(items) return table.concat(items, ", ") end,
}

local function compose(f, g) return function(v) return f(g(v)) end end

local function tokenize(source)
  local tokens, from = {}, 1
  while true do
    local open = source:find("{{", from, true)
    tokens[#tokens + 1] = { kind = "text", text = source:sub(from, open and open - 1) }
    if not open then return tokens end
    local close = source:find("}}", open, true)
    tokens[#tokens + 1] = { kind = "tag", text = source:sub(open + 2, close - 1):match("^%s*(.-)%s*$") }
    from = close + 2
  end
end

local function parse_template(source)
  local tokens, at = tokenize(source), 0
  -- Reads nodes up to an else or an end, and drops that tag.
  local function block()
    local nodes = {}
    while at < #tokens do
      at = at + 1
      local node = tokens[at]
      if node.kind == "tag" then
        local words = split(node.text, " ")
        if words[1] == "else" or words[1] == "end" then break
        elseif words[1] == "if" then node = { kind = "if", path = split(words[2], "."), yes = block(), no = block() }
        elseif words[1] == "for" then
          node = { kind = "for", name = words[2], path = split(words[4], "."), body = block() }
        else
          local pipeline = function(v) return v end
          for i = 2, #words do pipeline = compose(filters[words[i]], pipeline) end
          node = { kind = "show", path = split(words[1], "."), pipeline = pipeline }
        end
      end
      nodes[#nodes + 1] = node
    end
    return nodes
  end
  return block()
end

local function look_up(value, path)
  for _, key in ipairs(path) do value = value and value[key] end
  return value
end

local render
local function render_node(scope, node)
  if node.kind == "text" then return node.text end
  local value = look_up(scope, node.path)
  if node.kind == "show" then return tostring(node.pipeline(value)) end
  if node.kind == "if" then return render(value and node.yes or node.no, scope) end
  local parts, outer = {}, { __index = scope }
  for i, item in ipairs(value) do parts[i] = render(node.body, setmetatable({ [node.name] = item }, outer)) end
  return table.concat(parts)
end

function render(nodes, scope)
  local parts = {}
  for i, node in ipairs(nodes) do parts[i] = render_node(scope, node) end
  return table.concat(parts)
end

local invoice_source = "<h1>Invoice {{ number }} for {{ customer.name escape }}</h1>\n"
  .. "{{ if customer.member }}<p>Member in {{ customer.city upper }}</p>{{ else }}<p>Guest</p>{{ end }}\n"
  .. "{{ for item in items }}<li>{{ item.title upper escape }} x{{ item.count }} {{ item.price money pad }}"
  .. "{{ if item.sale }} (sale){{ else }}{{ end }}{{ for tag in item.tags }} #{{ tag }}{{ end }}</li>\n{{ end }}"
  .. "<p>{{ items count }} items; {{ notes join escape }}</p>\n"
local words = { "nuts & bolts", "lamp", "<b>desk</b>", "cable", "green tea", "paper", "ink", "chair" }
local names, cities = { "Ada", "Smith & Sons", "Grace", "<anon>" }, { "Ghent", "Oslo", "Porto" }

local function random_words(n)
  local chosen = {}
  for i = 1, n do chosen[i] = pick(words) end
  return chosen
end

local function random_invoice(number)
  local customer, items = { name = pick(names), city = pick(cities), member = random(2) == 0 }, {}
  for i = 1, 1 + random(8) do
    items[i] = { title = pick(words), count = 1 + random(9), price = random(90000),
                 sale = random(5) == 0, tags = random_words(random(3)) }
  end
  return { number = number, customer = customer, items = items, notes = random_words(random(4)) }
end

-- The template is read again for every ten pages.
local template, size, sum = {}, 0, 0
for n = 0, rounds - 1 do
  if n % 10 == 0 then template = parse_template(invoice_source) end
  local page = render(template, random_invoice(n))
  size, sum = size + #page, mix_string(sum, page)
end
print(("nodes %d characters %d\nchecksum %d"):format(#template, size, sum))
