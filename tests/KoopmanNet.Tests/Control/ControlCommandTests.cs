using System.Globalization;
using KoopmanNet.Cli;
using KoopmanNet.Data;
using KoopmanNet.Tests.Cli;
using KoopmanNet.Tests.Storage;
using KoopmanNet.Workflows;

namespace KoopmanNet.Tests.Control;

public sealed class ControlCommandTests : ToolFolder
{
    private static readonly string[] Command = ["control", "@model.koopman", "@c.yaml", "--reference", "@r.csv"];

    /// <summary>With free inputs and x' = 0.9 x + u, each answer is the next reference less 0.9 x.</summary>
    public ControlCommandTests()
    {
        Loops.FirstOrder.Save(PathOf("model.koopman"));
        Save("control: {track: {x: 1}, horizon: 3, offset_steps: 0, limits: {u: [-9, .inf]}}", "c.yaml");
        Save("x\n0\n1\n2\n", "r.csv");
    }

    [Theory]
    [InlineData("x\n1\n0.5\n-1\n")]
    [InlineData("\uFEFFt,\"X\",note\r\n0, 1 ,a\r\n1,5e-1,\"b,c\"\r\n2,-1,")]
    [InlineData("t;x [m]\n0;1,0\n1;0,5;\n2;-1\n")]
    [InlineData("# t x\n0 1\n1  .5\n2\t-1\n")]
    public void Each_row_is_answered_and_the_last_reference_holds(string lines)
    {
        var outcome = Serve(lines);

        Assert.Equal((0, ""), (outcome.Code, outcome.Error));
        Assert.StartsWith("u\n", outcome.Out, StringComparison.Ordinal);
        Assert.Equal([0.1, 1.55, 2.9], Answers(outcome));
    }

    [Fact]
    public void A_line_that_is_empty_or_unreadable_is_bridged_with_one_warning()
    {
        var outcome = Serve("t,x\n0,NaN\n1,1\n\n3,\n4,oops\n5,0,5\n6,2\n", "--status");

        string[] statuses = [.. outcome.Out.Trim().Split('\n').Select(line => line.Split(',')[1])];
        Assert.Equal(["status", "waiting", "ok", "bridged", "bridged", "bridged", "bridged", "ok"], statuses);
        Assert.Equal([0, 1.1, 0.2, 0.2, 0.2, 0.2, 0.2], Answers(outcome));
        Assert.Equal(3, outcome.Error.Trim().Split('\n').Length);
        Assert.Contains("Line 6 of the measurements cannot be read, and counts as missing: 'oops'", outcome.Error);
    }

    [Fact]
    public async Task A_process_answers_each_line_before_the_next_is_sent()
    {
        var start = ToolProcess(Command);
        start.RedirectStandardInput = true;
        using var process = Outcome.Start(start);

        Assert.Equal("u", await Ask("x"));
        Assert.Equal(0.1, Number(await Ask("1")), 1e-7);
        process.StandardInput.Close();
        await process.WaitForExitAsync();
        Assert.Equal(0, process.ExitCode);

        async Task<string> Ask(string line)
        {
            await process.StandardInput.WriteLineAsync(line);
            return (await process.StandardOutput.ReadLineAsync().WaitAsync(TimeSpan.FromMinutes(2)))!;
        }
    }

    [Theory]
    [InlineData("y\n1\n", "no column 'x'")]
    [InlineData("0.5\n1\n", "Start with a header")]
    [InlineData("x,x\n1,2\n", "several columns 'x'")]
    public void A_header_without_each_state_once_is_refused(string lines, string reason)
    {
        var outcome = Serve(lines);

        Assert.Equal((2, ""), (outcome.Code, outcome.Out));
        Assert.Contains(reason, outcome.Error);
    }

    [Theory]
    [InlineData("c.yaml", "model: {latent: 2}", "has no control section")]
    [InlineData("c.yaml", "control: {track: {y: 1}}", "c.yaml (control): track names 'y'")]
    [InlineData("c.yaml", "control: {track: x}", "a value for each name")]
    [InlineData("c.yaml", "control: {track: {x:1}}", "Put a space after the colon")]
    [InlineData("c.yaml", "control: {track: {x: 1}, limit: {u: 1}}", "Did you mean 'control.limits'")]
    [InlineData("c.yaml", "control: {track: {x: 1}, limits: {u: [2, 1]}}", "no value can meet")]
    [InlineData("c.yaml", "control: {track: {x: 1}, limits: {u: [-0,5, 0,5]}}", "a lower and an upper limit")]
    [InlineData("r.csv", "y\n1\n", "'x'")]
    [InlineData("r.csv", "x\n1\nNaN\n2\n", "is empty or NaN")]
    public void A_wrong_file_is_refused_before_the_loop(string name, string content, string reason)
    {
        Save(content, name);
        Assert.Contains(reason, Refuses(Command));
    }

    [Fact]
    public void The_section_is_written_as_it_is_read()
    {
        string yaml = WorkflowConfig.Parse("control: {limits: {u: 2, y: [null, 1], 'on': [0, inf]}}").ToYaml();

        Assert.Contains("""limits: {u: [-2, 2], "y": [null, 1], "on": [0, null]}""", yaml);
        Assert.Equal(yaml, WorkflowConfig.Parse(yaml).ToYaml());
    }

    [Fact]
    public void A_model_that_is_not_of_the_system_is_refused()
    {
        Assert.Contains("koopman simulate motor", Refuses([.. Command, "--system", "motor", "--out", "@loop"]));
        Assert.Contains("forced-pendulum", Refuses([.. Command, "--system", "lorenz", "--out", "@loop"]));
        Assert.Contains("Add --system", Refuses([.. Command, "--out", "@loop"]));
        Assert.False(Directory.Exists(PathOf("loop")));
        ModelKinds.Get("linear").Save(PathOf("model.koopman"));
        Assert.Contains("no inputs", Refuses(Command));
    }

    /// <summary>A linear model of the pendulum is wrong by a tenth at this angle.</summary>
    [Fact]
    public void A_built_in_system_reaches_its_set_point_and_no_other_report_is_replaced()
    {
        Save(
            """
            data: {system: forced-pendulum, trajectories: 20}
            model: {observables: linear}
            control: {track: {theta: 1}, rate: {torque: 0.1}, limits: {torque: 3}, rate_limits: {torque: 0.2}}
            """,
            "c.yaml"
        );
        Save("theta\n0.8\n", "r.csv");
        Succeeds("train", "@c.yaml", "--out", "@run");
        string[] loop = ["control", "@run", .. Command[2..], "--system", "forced-pendulum", "--steps", "1500", "--out"];

        Succeeds([.. loop, "@loop"]);
        var outcome = Succeeds([.. loop, "@loop"]);

        string[] lines = File.ReadAllLines(PathOf("loop/loop.csv"));
        double[] last = [.. lines[^1].Split(',')[..^1].Select(Number)];
        Assert.Equal(("t,theta,omega,torque,theta_reference,status", 1501), (lines[0], lines.Length));
        Assert.Equal(0.8, last[1], 1e-7);
        Assert.Equal(Math.Sin(0.8), last[3], 1e-7);
        Assert.Contains("torque kept its limits", outcome.Out);
        Assert.Contains("The limits let 'torque' leave the training data", outcome.Error);
        Assert.Contains(">change of torque<", File.ReadAllText(PathOf("loop/report.html")));
        Assert.Contains("left as it is", Refuses([.. loop, "@run"]));
    }

    /// <summary>At rest, x1 = (19.108 − 32.2293 x2 u) / 39.3153 and the torque bears load and friction.</summary>
    [Fact]
    public void The_motor_settles_at_its_closed_form()
    {
        const double U = 0.6;
        var motor = Systems.Find("motor");
        var state = motor.Plant!.Start;
        for (int step = 0; step < 500; step++)
            state = motor.Plant.Advance(state, U, motor.Dt);

        double gain = 22.9478 * U / 39.3153;
        Assert.Equal(((gain * 19.108) - 3.3333) / (1.6599 + (gain * 32.2293 * U)), state.X, 1e-12);
    }

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    private static IEnumerable<double> Answers(Outcome outcome) =>
        outcome.Out.Trim().Split('\n')[1..].Select(line => Math.Round(Number(line.Split(',')[0]), 6));

    private Outcome Serve(string lines, params string[] flags)
    {
        using StringWriter output = new();
        using StringWriter error = new();
        using var interruption = new Interruption();
        string[] args = [.. Command.Select(word => word.StartsWith('@') ? PathOf(word[1..]) : word), .. flags];
        int code = Tool.Run(args, new Terminal(output, error) { In = new StringReader(lines) }, interruption);
        return new(code, output.ToString(), error.ToString());
    }
}
