using System.Globalization;

namespace KoopmanNet.Tests.Data.Logs;

/// <summary>Forecasts from logs: dates on the way out, and inputs that are replayed.</summary>
public class ForecastTests : LogFolder
{
    [Fact]
    public void A_forecast_is_dated_and_at_takes_dates()
    {
        GivesRotation(Lines("day,a,b", k => $"{FirstDay.AddDays(k):yyyy-MM-dd},{A(k)},{B(k)}"), 86400);
        Assert.Equal(["2024-12-30", "2024-12-31"], Column(0, "--from", "@data.csv", "--steps", "2"));

        string[] at = ["--at", "2024-03-15,2024-03-15T12:00,20240316,17.03.2024"];
        Assert.Equal(["2024-03-15", "2024-03-15T12:00:00", "2024-03-16", "2024-03-17"], Column(0, at));
        Assert.All(Numbers(1, at).Zip([10, 10.5, 11, 12]), pair => Assert.Equal(A(pair.Second), pair.First, 1e-9));

        Succeeds("inspect", "@run", "--data", "@data.csv", "--out", "@spectrum");
        Assert.Contains(",2024-03-05,", File.ReadLines(PathOf("spectrum/eigenfunctions.csv")).ElementAt(1));
    }

    [Theory]
    [InlineData(0.25, @">00:01:[0-9]{2}<")]
    [InlineData(3600, @">03-1[67] [0-9]{2}:00<")]
    [InlineData(86400, @">2024-12-[0-9]{2}<")]
    [InlineData(30 * 86400, @">2047(-[0-9]{2})?<")]
    public void The_time_axes_of_the_report_show_dates(double seconds, string tick)
    {
        GivesRotation(Lines("time,a,b", k => $"{FirstDay.AddSeconds(seconds * k):O},{A(k)},{B(k)}"), seconds);
        Assert.Matches(tick, File.ReadAllText(PathOf("run/report.html")));
    }

    [Fact]
    public void Without_a_calendar_a_forecast_has_seconds_unless_dates_are_asked_for()
    {
        Save(Lines("day,a,b", k => $"{FirstDay.AddDays(k):yyyy-MM-dd},{A(k)},{B(k)}"));
        Save("data: {train: data.csv, time: day}", "config.yaml");
        Train();
        Assert.Equal(["1709683200"], Column(0, "--steps", "1"));
        Assert.Equal(["2024-03-06"], Column(0, "--at", "2024-03-06"));
        Assert.Equal(["2024-03-06"], Column(0, "--steps", "1", "--set", "data.calendar=dates"));
    }

    [Fact]
    public void Months_and_business_days_go_on_by_their_own_calendar()
    {
        GivesRotation(Lines("month,a,b", k => $"{FirstDay.AddMonths(k):yyyy-MM},{A(k)},{B(k)}", rows: 100), 1);
        Assert.Equal(["2032-07-01"], Column(0, "--from", "@data.csv", "--steps", "1"));
        Assert.Equal(A(12), Numbers(1, "--at", "2025-03")[0], 1e-9);

        var days = Enumerable.Range(0, 2 * Rows).Select(day => FirstDay.AddDays(day));
        DateTime[] open = [.. days.Where(day => day.DayOfWeek is not (DayOfWeek.Saturday or DayOfWeek.Sunday))];
        GivesRotation(Lines("day,a,b", k => $"{open[k]:yyyy-MM-dd},{A(k)},{B(k)}"), 1);
        Assert.Equal(["2024-03-08", "2024-03-11"], Column(0, "--steps", "4")[2..]);
        Assert.Contains("is a Saturday", Refuses("predict", "@run", "--at", "2024-03-09"));
    }

    [Fact]
    public void A_forecast_goes_on_from_the_clock_of_the_last_row()
    {
        var first = new DateTime(2024, 10, 26);
        DateTime Stamp(int step) => first.AddHours(step < 27 ? step : step - 1);

        GivesRotation(Lines("time,a,b", k => $"{Stamp(k):s},{A(k)},{B(k)}"), 3600);
        Assert.Equal([$"{Stamp(Rows):s}"], Column(0, "--from", "@data.csv", "--steps", "1"));
        Assert.Equal([$"{Stamp(1):s}"], Column(0, "--steps", "1"));
    }

    [Fact]
    public void An_index_in_another_unit_comes_out_in_that_unit()
    {
        Init(Lines("t,a,b", k => $"{100 * k},{A(k)},{B(k)}"), "data.time_unit=ms");
        HasRotation(Train(), 0.1);
        Assert.Equal(["100", "200", "300"], Column(0, "--steps", "3"));
        Assert.Equal(A(2.5), Numbers(1, "--at", "250")[0], 1e-9);
        Assert.Contains("not known to be dates", Refuses("predict", "@run", "--at", "2024-03-09"));
    }

    [Fact]
    public void What_has_no_date_is_refused_before_the_first_row()
    {
        GivesRotation(Lines("time,a,b", k => $"{1709633722000 + (250 * k)},{A(k)},{B(k)}"), 0.25);
        Assert.Equal(["2024-03-05T10:15:22.5Z"], Column(0, "--at", "1709633722500"));
        Assert.Contains("is no date", Refuses("predict", "@run", "--at", "1709633722500,1e18"));
        Assert.Contains("not one certain day", Refuses("predict", "@run", "--at", "01/02/2024"));
        string undated = Save("a,b\n1,0\n", "start.csv");
        Assert.Equal(["0.25"], Column(0, "--from", undated, "--steps", "1"));
        Assert.Contains("has no dates", Refuses("predict", "@run", "--from", undated, "--at", "2024-03-09"));
    }

    [Fact]
    public void A_log_whose_last_input_is_empty_is_replayed()
    {
        TrainIntegrator(rows: 21, "");
        Assert.Equal(
            Enumerable.Range(1, 20).Select(Level),
            Numbers(1, "--inputs", "@data.csv", "--steps", "20"),
            IsNear
        );
        Assert.Contains("20", Refuses("predict", "@run", "--inputs", "@data.csv", "--steps", "21"));
    }

    [Fact]
    public void Inputs_that_begin_before_the_start_get_a_warning()
    {
        TrainIntegrator(rows: 21, "");
        string[] replay = ["predict", "@run", "--inputs", "@data.csv", "--steps", "2"];
        Assert.Empty(Succeeds(replay).Error);
        Assert.Contains("remove the 3 rows", Succeeds([.. replay, "--from", Save("t,x\n3,0.5\n", "start.csv")]).Error);
    }

    [Fact]
    public void The_inputs_of_a_resampled_model_are_resampled_too()
    {
        TrainIntegrator(rows: 201, ", resample: 10");
        double[] expected = [.. Enumerable.Range(1, 20).Select(step => Level(10 * step))];
        Assert.Equal(expected, Numbers(1, "--inputs", "@data.csv", "--steps", "20"), IsNear);
    }

    [Fact]
    public void Thinning_warns_of_lost_inputs_in_training_and_of_finer_ones_in_a_forecast()
    {
        Assert.Contains("data.every drops the inputs of 180 rows", TrainIntegrator(rows: 201, ", every: 10"));
        string said = Succeeds("predict", "@run", "--inputs", "@data.csv", "--steps", "2").Error;
        Assert.Contains("acts on one step of 10, but its index has other gaps", said);
    }

    private static double Input(int step) => Math.Sin(step * step);

    private static double Level(int step) => Enumerable.Range(0, step).Sum(Input);

    private static bool IsNear(double expected, double actual) => Math.Abs(expected - actual) < 1e-9;

    /// <summary>Fits x' = x + u to a log whose last input is empty, and returns the warnings.</summary>
    private string TrainIntegrator(int rows, string keys)
    {
        Save(Lines("t,x,u", k => $"{k},{Level(k)},{(k < rows - 1 ? Input(k) : null)}", rows));
        string data = $"data: {{train: data.csv, time: t, inputs: [u], split: none{keys}}}";
        return Succeeds("train", Save(data + "\nmodel: {observables: linear}", "config.yaml"), "--out", "@run").Error;
    }

    private string[] Column(int column, params string[] arguments)
    {
        string[] lines = Succeeds(["predict", "@run", .. arguments]).Out.TrimEnd().Split('\n');
        return [.. lines.Skip(1).Select(line => line.Split(',')[column])];
    }

    private double[] Numbers(int column, params string[] arguments) =>
        [.. Column(column, arguments).Select(cell => double.Parse(cell, CultureInfo.InvariantCulture))];
}
