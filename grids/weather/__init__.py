"""Daily temperature and rain, read from users' files or generated."""

from grids.weather.series import Weather
from grids.weather.source import WeatherSource

__all__ = ["Weather", "WeatherSource"]
