"""What both front ends do: open, edit, analyse, batch, study, report."""
