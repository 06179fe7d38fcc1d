-- Runs a year of weekly payroll, with overtime, commission, pensions and progressive tax, and totals it by department.
local HEADCOUNT = 1800
local DEPARTMENTS = { "assembly", "dispatch", "office", "sales" }
local floor, max, min = math.floor, math.max, math.min

local seed = 1040
local function random(n)
  seed = seed * 48271 % 2147483647
  return seed % n
end

local function random_contract(department)
  if department == "office" then
    return { kind = "salaried", salary = 3000000 + 10000 * random(1500) }
  elseif department == "sales" then
    return { kind = "commissioned", base = 30000 + random(30000), share = 2 + random(7) }
  end
  return { kind = "hourly", rate = 1400 + random(2600), union = random(3) == 0 }
end

local function hire(id)
  local department = DEPARTMENTS[random(4) + 1]
  return { id = id, department = department, contract = random_contract(department),
           dependants = random(4), pension = random(9) }
end

local function random_timesheet()
  local hours = {}
  for day = 1, 7 do
    if day <= 5 then hours[day] = 6 + random(6)
    elseif random(5) == 0 then hours[day] = 4 + random(8)
    else hours[day] = 0 end
  end
  return { hours = hours, sales = random(1500000) }
end

local function percent(amount, rate) return floor((amount * rate + 50) / 100) end

local function total_hours(sheet)
  local total = 0
  for _, hours in ipairs(sheet.hours) do total = total + hours end
  return total
end

local gross_pay = {}

function gross_pay.hourly(contract, sheet)
  local hours, rate = total_hours(sheet), contract.rate
  local pay = hours * rate + percent(max(0, hours - 40) * rate, 50)
  if contract.union then pay = pay + percent((sheet.hours[6] + sheet.hours[7]) * rate, 25) end
  return pay
end

function gross_pay.salaried(contract) return floor(contract.salary / 52) end

function gross_pay.commissioned(contract, sheet) return contract.base + percent(sheet.sales, contract.share) end

local BANDS = { { 300000, 40 }, { 170000, 32 }, { 85000, 22 }, { 25000, 12 }, { 0, 0 } }
local INSURANCE_CEILING = 7000000

local function income_tax(taxable)
  local tax = 0
  for _, band in ipairs(BANDS) do
    local above = max(0, taxable - band[1])
    taxable, tax = taxable - above, tax + percent(above, band[2])
  end
  return tax
end

local function payslip(employee, sheet, earned)
  if total_hours(sheet) > 60 then
    error(("employee %d claims %d hours"):format(employee.id, total_hours(sheet)), 0)
  end
  local gross = gross_pay[employee.contract.kind](employee.contract, sheet)
  local pension = percent(gross, employee.pension)
  local tax = income_tax(max(0, gross - pension - 4000 * employee.dependants))
  local insurance = percent(min(gross, max(0, INSURANCE_CEILING - earned)), 6)
  return { gross = gross, pension = pension, tax = tax, insurance = insurance,
           net = gross - pension - tax - insurance }
end

local NOTHING = { gross = 0, pension = 0, tax = 0, insurance = 0, net = 0 }

local function add_slips(a, b)
  local sum = {}
  for key, amount in pairs(b) do sum[key] = a[key] + amount end
  return sum
end

local function money(cents) return ("%d.%02d"):format(floor(cents / 100), cents % 100) end

local staff = {}
for id = 0, HEADCOUNT - 1 do staff[#staff + 1] = hire(id) end
local year_to_date, held, last_reason = {}, 0, ""

local function pay(employee)
  local so_far = year_to_date[employee.id] or NOTHING
  local ok, result = pcall(payslip, employee, random_timesheet(), so_far.gross)
  if ok then
    year_to_date[employee.id] = add_slips(so_far, result)
  else
    held, last_reason = held + 1, result
  end
end

for _ = 1, 52 do
  for _, employee in ipairs(staff) do pay(employee) end
end

for _, department in ipairs(DEPARTMENTS) do
  local members, total = 0, NOTHING
  for _, employee in ipairs(staff) do
    if employee.department == department then
      members, total = members + 1, add_slips(total, year_to_date[employee.id] or NOTHING)
    end
  end
  print(("%s: %d staff, gross %s, tax %s, net %s"):format(
    department, members, money(total.gross), money(total.tax), money(total.net)))
end
print(("%d timesheets held, the last because %s"):format(held, last_reason))
