using System.Text;
using Geostat.Cli;

WarmUp.Start(args);

// The raw streams skip the terminal set-up of Console.Out, and give UTF-8 under any locale.
var encoding = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false);
using var output = new StreamWriter(Console.OpenStandardOutput(), encoding) { NewLine = "\n", AutoFlush = true };
using var errors = new ErrorWriter(Console.OpenStandardError());
using var interrupts = new Interrupts(errors);
return CommandLine.Run(args, new Terminal(output, errors, IsInteractive: !Console.IsErrorRedirected), CommandList.All, interrupts.Token);
