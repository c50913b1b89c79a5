"""From uneven beats to spectra: resampling, trends, estimators and band powers."""
