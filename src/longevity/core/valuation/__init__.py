"""From paths to money: annuities, re-estimated trends, capital, hedges and bond prices."""
