using System.Text;
using Geostat.Cli;

WarmUp.Start(args);

// The raw streams skip the terminal set-up of Console.Out, and give UTF-8 under any locale.
var encoding = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false);
if (OperatingSystem.IsWindows() && !(Console.IsOutputRedirected && Console.IsErrorRedirected))
{
    // The console reads those bytes in its own code page. The shell shares that setting, so it gets the old one back.
    Encoding before = Console.OutputEncoding;
    Console.OutputEncoding = encoding;
    AppDomain.CurrentDomain.ProcessExit += (_, _) => Console.OutputEncoding = before;
}

using var output = new StreamWriter(Console.OpenStandardOutput(), encoding) { NewLine = "\n", AutoFlush = true };
using var errors = new ErrorWriter(Console.OpenStandardError());
using var interrupts = new Interrupts(errors);
bool isSupervised = Environment.GetEnvironmentVariable("GEOSTAT_SUPERVISED") == "1";
if (isSupervised)
{
    interrupts.WatchInput();
}

var terminal = new Terminal(output, errors, IsInteractive: !isSupervised && !Console.IsErrorRedirected) { IsSupervised = isSupervised };
return CommandLine.Run(args, terminal, CommandList.All, interrupts.Token);
