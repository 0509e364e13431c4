using System.IO.Compression;
using System.Text;
using KoopmanNet.Storage;
using KoopmanNet.Tests.Cli;

namespace KoopmanNet.Tests.Data;

/// <summary>
/// The tool, with its heap capped at 192 MB, on files that claim far more. The large ones are holes that take no disk.
/// </summary>
public class LimitTests : ToolFolder
{
    [Theory]
    [InlineData("(100000000, 2)", 1_600_000_000, "needs about 2 GB of memory")]
    [InlineData("(20, 11000000)", 1_760_000_000, "the limit is 10000000")]
    [InlineData("(2000000, 2, 1)", 32_000_000, "2000000 runs")]
    [InlineData("(999999999999, 999999999999)", 16, "and it has 16")]
    public void An_array_past_a_limit_is_refused_before_it_is_read(string shape, long bytes, string part)
    {
        using (var stream = File.Create(PathOf("data.npy")))
        {
            Npy.WriteHeader(stream, shape);
            stream.SetLength(stream.Length + bytes);
        }
        Assert.Contains(part, Capped("data.npy", code: 2));
    }

    [Fact]
    public void Text_that_cannot_fit_is_refused_from_its_first_lines()
    {
        using (var stream = File.OpenWrite(Save(string.Concat(Enumerable.Repeat("1.5,2.5\n", 20_000)))))
            stream.SetLength(1_000_000_000);
        Assert.Contains("needs about", Capped("data.csv", code: 2));
    }

    [Fact]
    public void An_endless_line_is_refused()
    {
        Save(new string('1', 20_000_000));
        Assert.Contains("longer than the limit", Capped("data.csv", code: 2));
    }

    [Theory]
    [InlineData("data.npz", "x.npy")]
    [InlineData("data.xlsx", "xl/workbook.xml")]
    public void An_archive_that_expands_too_far_is_not_unpacked(string name, string entry)
    {
        using (var zip = ZipFile.Open(PathOf(name), ZipArchiveMode.Create))
        using (var stream = zip.CreateEntry(entry).Open())
        {
            byte[] zeros = new byte[1 << 20];
            for (int i = 0; i < 300; i++)
                stream.Write(zeros);
        }
        Assert.Contains("expands from", Capped(name, code: 2));
    }

    [Fact]
    public void A_MATLAB_variable_that_claims_gigabytes_is_not_unpacked()
    {
        var packed = new MemoryStream();
        using (var zlib = new ZLibStream(packed, CompressionLevel.Fastest))
            zlib.Write([14, 0, 0, 0, 0, 0, 0, 0xF0]);
        byte[] bytes = packed.ToArray();
        Save(
            [
                .. Encoding.ASCII.GetBytes("MATLAB 5.0 MAT-file".PadRight(124)),
                0,
                1,
                .. "IM"u8,
                15,
                0,
                0,
                0,
                (byte)bytes.Length,
                0,
                0,
                0,
                .. bytes,
            ],
            "data.mat"
        );
        Assert.Contains("expands from", Capped("data.mat", code: 2));
    }

    [Fact]
    public void Numbers_of_a_third_of_the_cap_are_read()
    {
        Save(string.Concat(Enumerable.Repeat("1,2,4,3,5,7,6,9\n9,1,1,2,3,5,8,4\n", 500_000)));
        Assert.Contains("1000000 rows", Capped("data.csv", code: 0));
    }

    private string Capped(string file, int code)
    {
        var outcome = Capped(192 << 20, "init", file, "--out", "config.yaml");
        Assert.True(outcome.Code == code, $"Exit {outcome.Code}: {outcome.Error}");
        return outcome.Error;
    }
}
