# Five machines in two stages. Use one unit of time and one currency throughout.
name: Gearbox line
mean_times: [1, 2, 3, 1, 2]         # per job, first machine to last
holding_costs: [0.5, 0.5, 1, 1, 3]  # per job and unit time after each machine; last: finished goods
backorder_cost: 5                   # per waiting demand and unit time
mean_demand_interval: 5             # must exceed every mean time
scv: 1                              # optional; 1 exponential, 0.5 Erlang-2, 0 constant; or a list
stages: [3, 2]                      # optional; machines in each stage
