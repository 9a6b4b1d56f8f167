"""Minimax regret: the most that a site can lose against hindsight, and the site where that is least.

    R(x) = max over scenarios s and allowed sites y of  f_s(x) − f_s(y)

The least R is found by constraint generation, with spatial branch and bound for the adversarial subproblem.

    calls.py                  `regret` and `minimax_regret`
    solve.py, comparison.py   their inner entries and that of `compare`, which never warn
    result.py                 what they return
    adversary.py              the adversarial subproblem: lower and upper bounds on R(x) for one site x
    gains/                    its objective, for each kind of ball in which a customer may lie
    constraint_generation.py  the master problem, and the loop between it and the adversary
    over_scenarios.py         the same questions over a list of scenarios, which need no adversary
    hindsight.py              the best site in each of those
    stakes.py                 which customers drive a regret
    tuning.py                 how the tolerance and the time are shared out
"""
