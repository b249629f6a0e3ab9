"""Values any contract by following it through simulated scenarios.

`step` defines the contract, on the `schedule` of its terms. `shocks` and `scenarios` give the
market's paths, `runs` shares out the work, `backends` compiles it, and `legs` names the results.
"""
