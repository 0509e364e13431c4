namespace KoopmanNet.Tests.Data.Logs;

/// <summary>The headers and layouts of instruments and tools.</summary>
public class InstrumentTests : LogFolder
{
    private static readonly Dictionary<string, (string Text, double Dt)> Files = new()
    {
        ["LabVIEW with no times"] = (LabView("No", "X_Value\tA\tB", k => $"\t{A(k)}\t{B(k)}"), 1e-3),
        ["LabVIEW with one time"] = (LabView("One", "X_Value\tA\tB", k => $"{k / 1e3}\t{A(k)}\t{B(k)}"), 1e-3),
        ["LabVIEW with a time for each channel"] = (
            LabView("Multi", "X_Value\tA\tX_Value\tB", k => $"{k / 1e3}\t{A(k)}\t{k / 1e3}\t{B(k)}\t"),
            1e-3
        ),
        ["LabVIEW with decimal commas"] = (
            LabView("No", "X_Value\tA\tB", k => $"\t{A(k)}\t{B(k)}").Replace('.', ','),
            1e-3
        ),
        ["LabVIEW with commas"] = (LabView("No", "X_Value\tA\tB", k => $"\t{A(k)}\t{B(k)}").Replace('\t', ','), 1e-3),
        ["Rigol"] = (
            Lines("X,CH1,CH2,Start,Increment,\nSequence,Volt,Volt,-1.5e-04,1.0e-06", k => $"{k},{A(k)},{B(k)},"),
            1e-6
        ),
        ["Rigol, saved again from a spreadsheet"] = (
            Lines("sep=;\nBench 3\nx;ch1;ch2;start;increment\nSequence;Volt;Volt;-1.5e-04;1.0e-06", k =>
                    $"{k};{A(k)};{B(k)};;"
                )
                .Replace('.', ','),
            1e-6
        ),
        ["Rigol with the step in its header"] = (
            Lines("CH1V,CH2V,t0 = -1.5e-04s, tInc = 2e-06,", k => $"{A(k)},{B(k)},,"),
            2e-6
        ),
        ["Keysight"] = (Lines("x-axis,1,2\nsecond,Volt,Volt", k => $"{(k - 150) / 1e6:E6},{A(k)},{B(k)}"), 1e-6),
        ["Keysight with other units"] = (
            Lines("x-axis,1,3\nsecond,Volt,Ampere", k => $"{k / 1e3},{A(k)},{B(k)}"),
            1e-3
        ),
        ["Tektronix with settings at the side"] = (Lines("", TektronixRow).TrimStart(), 2e-6),
        ["Tektronix with settings above"] = (
            Lines(
                "Model,MSO2024\nFirmware Version,1.25\n\nHorizontal Units,S,\nSample Interval,4e-06,\n"
                    + "Probe Attenuation,10,10\nVertical Units,V,V\nLabel,,\nTIME,CH1,CH2",
                k => $"{k * 4e-6:E5},{A(k)},{B(k)}"
            ),
            4e-6
        ),
        ["PicoScope"] = (Lines("Time,Channel A,Channel B\n(ms),(V),(V)\n", k => $"{k * 0.02:F2},{A(k)},{B(k)}"), 0.02),
        ["Yokogawa"] = (
            Lines(
                "\"Model\",\"DLM3000\"\n\"TraceName\",\"CH1\",\"CH2\"\n\"BlockSize\",300,300\n\"VUnit\",\"V\",\"V\"\n"
                    + "\"HResolution\",8.0E-07,8.0E-07\n\"HOffset\",-1.0E-04,-1.0E-04\n\"HUnit\",\"s\",\"s\"\n",
                k => $",{A(k)},{B(k)}"
            ),
            8e-7
        ),
        ["Campbell"] = (
            Lines(
                "\"TOA5\",\"Mast\",\"CR6\",\"4711\",\"CR6.Std.10\",\"CPU:mast.CR6\",\"912\",\"Fast\"\n"
                    + "\"TIMESTAMP\",\"RECORD\",\"AirT\",\"Wind\"\n\"TS\",\"RN\",\"Deg C\",\"knots\"\n"
                    + "\"\",\"\",\"Avg\",\"Smp\"",
                k => $"\"{FirstDay.AddMinutes(10 * k):yyyy-MM-dd HH:mm:ss}\",{k + 7},{A(k)},{B(k)}"
            ),
            600
        ),
        ["HOBO"] = (
            Lines("\"Plot Title: cellar\"\n\"#\",\"Date Time, GMT-05:00\",\"Temp, °F\",\"RH, %\",\"End Of File\"", k =>
                $"{k + 1},{FirstDay.AddHours(k):MM/dd/yy hh:mm:ss tt},{A(k)},{B(k)},{(k == Rows - 1 ? "Logged" : "")}"
            ),
            3600
        ),
        ["a logger with spaced signs"] = (
            Lines("No.,Date&Time,ms,CH1,CH2", k =>
                $"{k + 1},{FirstDay.AddSeconds(k):yyyy/MM/dd HH:mm:ss},0,{WithSpacedSign(A(k))},{B(k)}"
            ),
            1
        ),
        ["a rate in a comment"] = (Lines("# Sampling rate: 2 kHz\nsample,a,b", k => $"{k},{A(k)},{B(k)}"), 5e-4),
        ["a MATLAB timetable"] = (Lines("Time,x,v", k => $"{k / 100.0} sec,{A(k)},{B(k)}"), 0.01),
        ["a timetable in days"] = (Lines("Time,x,v", k => $"{k / 2.0} days,{A(k)},{B(k)}"), 43200),
        ["times in changing units"] = (
            Lines("elapsed,x,v", k => $"{(k < 100 ? 10 * k : k / 100.0)} {(k < 100 ? "ms" : "s")},{A(k)},{B(k)}"),
            0.01
        ),
        ["a meter that changes range"] = (
            Lines("t,U1,I1", k => $"{k},{(k % 2 == 0 ? A(k) : 1000 * A(k))} {(k % 2 == 0 ? "V" : "mV")},{B(k)}"),
            1
        ),
        ["ROS"] = (
            Lines("%time,field.header.seq,field.header.stamp,field.header.frame_id,field.x,field.y,field.z", k =>
                $"{RosStamp(k) + (k * 7919 % 900_000)},{500 + k},{RosStamp(k)},base_link,{A(k)},{B(k)},0"
            ),
            0.01
        ),
        ["ROS with split stamps"] = (
            Lines("Time,header.seq,header.stamp.secs,header.stamp.nsecs,x,y", k =>
                $"{1709633722 + (k / 10m)},{3 * k},{1709633722 + (k / 10)},{k % 10 * 100_000_000},{A(k)},{B(k)}"
            ),
            0.1
        ),
        ["Unix milliseconds"] = (Lines("a,b,timestamp", k => $"{A(k)},{B(k)},{1709633722000 + (250 * k)}"), 0.25),
        ["microseconds since a start"] = (
            Lines("timestamp,a,b", k => $"{1200000000 + (4000 * k)},{A(k)},{B(k)}"),
            4000
        ),
        ["a date in parts"] = (
            Lines("year,month,day,hour,a,b", k => $"{FirstDay.AddHours(k):yyyy,M,d,H},{A(k)},{B(k)}"),
            3600
        ),
        ["a buoy that pauses"] = (
            Lines(
                "#YY  MM DD hh mm WSPD GST\n#yr  mo dy hr mn m/s  m/s",
                Enumerable.Range(0, Rows).Where(k => k is < 100 or > 150),
                k => $"{FirstDay.AddMinutes(10 * k):yyyy MM dd HH mm} {A(k)} {B(k)}"
            ),
            600
        ),
        ["ROS 2"] = (
            Lines("header.stamp.sec,header.stamp.nanosec,header.frame_id,x,y", k =>
                $"{1709633722 + (k / 50)},{k % 50 * 20_000_000},odom,{A(k)},{B(k)}"
            ),
            0.02
        ),
        ["a simulated ROS clock"] = (
            Lines("sec,nanosec,x,y", k => $"{k / 50},{k % 50 * 20_000_000},{A(k)},{B(k)}"),
            0.02
        ),
        ["milliseconds beside the date"] = (
            Lines("Model,GL240\nData\nNumber,Date&Time,ms,CH1,CH2,Alarm\nNO.,Time,ms,degC,degC,A1234", k =>
                $"{k + 1},{FirstDay.AddSeconds(k / 10):yyyy/MM/dd HH:mm:ss},{k % 10 * 100},{A(k)},{B(k)},LLLL"
            ),
            0.1
        ),
        ["stamps to the second at 10 Hz"] = (
            Lines("time,a,b", k => $"{FirstDay.AddSeconds((k + 3) / 10):s},{A(k)},{B(k)}"),
            0.1
        ),
        ["a scanning multimeter"] = (
            Lines("Name:,Data 1\nTotal Channels:,2\nScan,Time,101 (C),Alarm 101,102 (C),Alarm 102", k =>
                $"{k + 1},{FirstDay.AddDays(10).AddSeconds(k / 2.0):M/d/yyyy HH:mm:ss:fff},{A(k)},0,{B(k)},{k / 290}"
            ),
            0.5
        ),
        ["Fluent"] = (
            Lines(
                "\"report-file-0\"\n\"Time Step\" \"drag etc..\"\n(\"Time Step\" \"drag\" \"lift\" \"flow-time\")",
                k => $"{k} {A(k)} {B(k)} {k / 200.0}"
            ),
            0.005
        ),
        ["GROMACS"] = (
            Lines(
                "# gmx energy\n@ title \"Energies\"\n@ xaxis  label \"Time (ps)\"\n@TYPE xy\n@ s0 legend \"Potential\"",
                k => $"  {k / 5.0:F6}  {A(k)}  {B(k)}"
            ),
            0.2
        ),
        ["a serial monitor"] = (
            Lines("00:00:00.000 -> ready", k => $"{FirstDay.AddSeconds(1 + (k / 4.0)):HH:mm:ss.fff} -> {A(k)},{B(k)}"),
            0.25
        ),
        ["a serial plotter"] = (Lines("booting", k => $"millis={20 * k} a:{A(k)}, b: {B(k)}"), 20),
        ["JSON lines"] = (
            Lines("", k => $"{{\"time\": \"{FirstDay.AddMinutes(k):s}\", \"a\": {A(k)}, \"b\": {B(k)}}}"),
            60
        ),
        ["OpenFOAM forces"] = (
            Lines("# Forces\n# CofR : (0 0 0)\n# Time forces(pressure viscous) moment(pressure viscous)", k =>
                $"{(k + 1) * 0.005:G6}\t(({A(k)} 0 0) (0 {B(k)} 0)) ((0 0 0) (0 0 0))"
            ),
            0.005
        ),
    };

    public static TheoryData<string> Instruments => [.. Files.Keys];

    [Theory]
    [MemberData(nameof(Instruments))]
    public void Init_and_train_recover_the_system(string instrument) =>
        GivesRotation(Files[instrument].Text, Files[instrument].Dt);

    [Theory]
    [InlineData("LabVIEW with no times", "A,B", 0)]
    [InlineData("Rigol", "CH1,CH2", -1.5e-4)]
    [InlineData("Tektronix with settings at the side", "CH1,CH3", -1e-4)]
    [InlineData("OpenFOAM forces", "forces.pressure.x,forces.pressure.y", 0.005)]
    public void A_time_that_the_format_declares_needs_no_key(string instrument, string firstStates, double firstTime)
    {
        var data = Read(Files[instrument].Text);
        Assert.Equal(firstStates, string.Join(',', data.Columns.States.Take(2)));
        Assert.Equal(firstTime, data[0].T![0]);
        Assert.Equal(Files[instrument].Dt, data.Dt);
        Assert.Equal(Rows, data[0].Length);
    }

    [Fact]
    public void Every_component_of_a_probe_that_varies_is_a_state()
    {
        Init(
            Lines("# Probe 0 (0.1 0 0)\n# Probe 1 (0.2 0 0)\n#  Probe  0  1\n#   Time", k =>
                $"  {(k + 1) * 0.005:G6}    ({A(k)} {B(k)} 0)    ({A(k + 1)} {Math.Pow(0.9, k)} 0)"
            )
        );
        var model = Train();
        Assert.Equal(["probe0.x", "probe0.y", "probe1.x", "probe1.y"], Names(model, "states"));
        HasRotation(model, 0.005);
    }

    [Theory]
    [InlineData("0.005", 1)]
    [InlineData("0", 2)]
    public void LabView_segments_go_on_from_their_own_start(string secondStart, int runs)
    {
        string first = LabView("No", "X_Value\tA\tB", k => $"\t{A(k)}\t{B(k)}", rows: 5);
        string head = $"\t\nChannels\t2\nX0\t{secondStart}\t{secondStart}\n***End_of_Header***\nX_Value\tA\tB\tComment";
        var data = Read(first + Lines(head, k => $"\t{A(k + 5)}\t{B(k + 5)}\tnote", rows: 5));
        Assert.Equal(runs, data.Grid.Runs.Length);
        Assert.Equal(10, data.Sum(run => run.Length));
    }

    [Fact]
    public void LabView_channels_at_different_rates_are_refused() =>
        Assert.Contains(
            "different steps",
            Refusal(() => Read(Files["LabVIEW with no times"].Text.Replace("0.001\t0.001", "0.001\t0.002")))
        );

    [Fact]
    public void Columns_asked_for_by_place_are_those_of_the_plain_file()
    {
        var data = Read(Files["Fluent"].Text, new() { Time = "x3", States = ["x1", "x2"] });
        Assert.Equal(0.005, data.Dt);
        Assert.Equal(B(1), data[0].X[1, 1]);
    }

    [Fact]
    public void A_label_that_turns_up_late_is_refused() =>
        Assert.Contains("Line 302", Refusal(() => Read(Files["a serial plotter"].Text + "a:1, c:2\n")));

    [Fact]
    public void Without_init_counters_and_a_stated_step_are_warned_of()
    {
        Warns(Read(Files["ROS"].Text, new() { Time = "time" }), "'field.header.seq', 'field.header.stamp' are among");
        Warns(Read(Files["a rate in a comment"].Text), "gives a step of 0.0005 s");
    }

    [Fact]
    public void An_escape_code_in_a_name_never_reaches_the_terminal()
    {
        string said = Init(Lines("t,\u001b[31ma,b\u0007", k => $"{k},{A(k)},{B(k)}"));
        var trained = Succeeds("train", "@config.yaml", "--out", "@run");
        string forecast = Succeeds("predict", "@run", "--from", "@data.csv", "--steps", "1").Out;
        Assert.StartsWith("t,[31ma,b\n", forecast);
        Assert.DoesNotContain(said + Config + trained.Out + trained.Error, c => c is '\u001b' or '\u0007');
    }

    private static string WithSpacedSign(double value) =>
        FormattableString.Invariant($"{(value < 0 ? '-' : '+')} {Math.Abs(value):F12}");

    private static long RosStamp(int step) => 1_709_633_722_445_100_000 + (10_000_000L * step);

    private static string LabView(string xColumns, string names, Func<int, FormattableString> row, int rows = Rows) =>
        Lines(
            "LabVIEW Measurement\t\nWriter_Version\t2\nSeparator\tTab\nDecimal_Separator\t.\n"
                + $"X_Columns\t{xColumns}\nDate\t2024/03/05\nTime\t10:15:22.4451\n***End_of_Header***\t\n\t\n"
                + "Channels\t2\t\t\nSamples\t300\t300\t\nY_Unit_Label\tVolts\tVolts\t\nX0\t0.0E+0\t0.0E+0\t\n"
                + $"Delta_X\t0.001\t0.001\t\n***End_of_Header***\t\t\t\n{names}\tComment",
            row,
            rows
        );

    private static FormattableString TektronixRow(int step)
    {
        string Setting(string source) =>
            step switch
            {
                0 => "Record Length,3.0e+02,Points",
                1 => "Sample Interval,2.0e-06,s",
                6 => $"Source,{source},",
                _ => ",,",
            };
        double time = (step - 50) * 2e-6;
        return $"{Setting("CH1")},{time:F9},{A(step)},,{Setting("CH3")},{time:F9},{B(step)},";
    }
}
