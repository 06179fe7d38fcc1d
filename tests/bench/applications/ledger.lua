-- A double-entry bank ledger. A transaction that fails is rolled back from the journal.

local MONTHS = 18
local TRANSACTIONS_A_MONTH = 4000
local ACCOUNT_COUNT = 500

local seed = 10839

local function random(n)
  seed = seed * 48271 % 2147483647
  return seed % n
end

local function mix(sum, n) return (sum * 31 + n) % 1000000007 end

local LOWEST = { checking = -20000, savings = 0, credit = -150000 }

local function open_account(owner, kind)
  return { owner = owner, kind = kind, lowest = LOWEST[kind], balance = 0, frozen = false }
end

local accounts = {}
local vault = open_account("vault", "internal")
local income = open_account("income", "internal")
local journal = {}

local function lookup(id) return accounts[id] or error("unknown", 0) end

local function post(account, amount)
  local balance = account.balance + amount
  if account.lowest and balance < account.lowest then error("overdrawn", 0) end
  account.balance = balance
  journal[#journal + 1] = { account = account, amount = amount }
end

local function move(from, to, amount)
  if amount > 0 then
    post(to, amount)
    if from.frozen then error("frozen", 0) end
    post(from, -amount)
  end
end

local function roll_back(mark)
  for i = #journal, mark + 1, -1 do
    local posting = journal[i]
    posting.account.balance = posting.account.balance - posting.amount
    journal[i] = nil
  end
end

local function fee(account, amount)
  if account.kind == "savings" then return 150 end
  if account.kind == "credit" then return math.max(100, math.floor(amount / 50)) end
  return 0
end

local function pay(from, to, amount)
  move(from, to, amount)
  move(from, income, fee(from, amount))
end

local attempt

local function execute(t)
  local op = t.op
  if op == "deposit" then
    move(vault, lookup(t.id), t.amount)
  elseif op == "withdraw" then
    pay(lookup(t.id), vault, t.amount)
  elseif op == "transfer" then
    pay(lookup(t.from), lookup(t.to), t.amount)
  elseif op == "payroll" then
    for _, to in ipairs(t.staff) do pay(lookup(t.from), lookup(to), t.amount) end
  elseif op == "either" then
    if attempt(t.first) ~= "committed" then execute(t.second) end
  else
    for _, step in ipairs(t.steps) do execute(step) end
  end
end

function attempt(transaction)
  local mark = #journal
  local ok, reason = pcall(execute, transaction)
  if ok then return "committed" end
  roll_back(mark)
  return reason
end

-- A few of the ids belong to no account.
local function random_id() return 1000 + random(ACCOUNT_COUNT + 4) end

local function random_transaction(depth)
  local roll = random(depth == 0 and 75 or 100)
  local amount = 100 + random(40000)
  if roll < 18 then
    return { op = "deposit", id = random_id(), amount = amount }
  elseif roll < 38 then
    return { op = "withdraw", id = random_id(), amount = amount }
  elseif roll < 68 then
    return { op = "transfer", from = random_id(), to = random_id(), amount = amount }
  elseif roll < 75 then
    local from, staff = random_id(), {}
    for i = 1, 4 do staff[i] = random_id() end
    return { op = "payroll", from = from, staff = staff, amount = math.floor(amount / 4) }
  elseif roll < 85 then
    return { op = "either", first = random_transaction(depth - 1), second = random_transaction(depth - 1) }
  end
  local steps = {}
  for i = 1, 2 + random(3) do steps[i] = random_transaction(depth - 1) end
  return { op = "batch", steps = steps }
end

-- The end of a month: interest, freezes, and the turnover of each owner.
local function close_month(turnover)
  for id = 1000, 999 + ACCOUNT_COUNT do
    local account = accounts[id]
    if account.kind == "savings" then move(income, account, math.floor(account.balance / 400)) end
    account.frozen = random(40) == 0
  end
  for _, posting in ipairs(journal) do
    local account = posting.account
    if account.kind ~= "internal" then
      turnover[account.owner] = (turnover[account.owner] or 0) + math.abs(posting.amount)
    end
  end
  journal = {}
end

local KINDS = { "checking", "savings", "credit" }
local outcomes, turnover = {}, {}
for id = 1000, 999 + ACCOUNT_COUNT do
  accounts[id] = open_account("owner-" .. random(120), KINDS[random(3) + 1])
end
for _ = 1, MONTHS do
  for _ = 1, TRANSACTIONS_A_MONTH do
    local outcome = attempt(random_transaction(2))
    outcomes[outcome] = (outcomes[outcome] or 0) + 1
  end
  close_month(turnover)
end
for _, outcome in ipairs({ "committed", "overdrawn", "frozen", "unknown" }) do
  print(string.format("%s %d", outcome, outcomes[outcome] or 0))
end
local sum, audit = 0, vault.balance + income.balance
for id = 1000, 999 + ACCOUNT_COUNT do
  sum = mix(sum, accounts[id].balance)
  audit = audit + accounts[id].balance
end
print(string.format("balances %d income %d audit %d", sum, income.balance, audit))
local owners = {}
for owner in pairs(turnover) do owners[#owners + 1] = owner end
table.sort(owners, function(a, b) return turnover[a] > turnover[b] end)
for i = 1, 3 do print(string.format("%s moved %d", owners[i], turnover[owners[i]])) end
