using System.Text;
using KoopmanNet.Cli;

WindowsConsole.UseUtf8();

// A forecast may have millions of cells, so standard output is buffered; Tool flushes it.
var output = new StreamWriter(Console.OpenStandardOutput(), new UTF8Encoding(false), 1 << 16);
bool live = !Console.IsErrorRedirected && Environment.GetEnvironmentVariable("TERM") != "dumb";
using var interruption = Interruption.OfSignals();
var input = new StreamReader(Console.OpenStandardInput(), Encoding.UTF8);
return Tool.Run(args, new Terminal(output, Console.Error, live) { In = input }, interruption);
