"""A folder per solver, with its solver.py, numpy_form.py and compiled_form.py. Start at solver.py."""
