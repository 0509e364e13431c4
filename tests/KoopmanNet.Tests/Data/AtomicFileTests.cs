using KoopmanNet.Storage;

namespace KoopmanNet.Tests.Data;

public class AtomicFileTests : DataFolder
{
    [Fact]
    public void A_write_that_fails_leaves_the_earlier_file_and_nothing_else()
    {
        string path = Save("earlier");
        var error = Assert.Throws<KoopmanException>(() => AtomicFile.Write(path, stream =>
            {
                stream.Write(new byte[1 << 20]);
                throw new IOException("No space left on device");
            }));
        Assert.Contains("No space left", error.Message);
        Assert.Equal("earlier", File.ReadAllText(Assert.Single(Directory.GetFiles(Folder))));
        Assert.Contains(
            "Cannot write",
            Assert.Throws<KoopmanException>(() => AtomicFile.WriteText(Path.Combine(path, "under a file"), "")).Message
        );
    }

    [SkippableFact]
    public void A_link_stays_a_link()
    {
        Skip.If(OperatingSystem.IsWindows(), "Links need a privilege on Windows.");
        var link = File.CreateSymbolicLink(PathOf("link"), Save("earlier"));
        AtomicFile.WriteText(link.FullName, "later");
        Assert.Equal("later", File.ReadAllText(new FileInfo(link.FullName).LinkTarget!));
    }
}
