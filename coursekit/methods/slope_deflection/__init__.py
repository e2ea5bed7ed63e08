"""Slope-deflection: write each end moment in the joint movements, then balance the joints."""
