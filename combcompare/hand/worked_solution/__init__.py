"""Write the steps that the worked solutions share."""
