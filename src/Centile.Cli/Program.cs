using System.CommandLine;

return new RootCommand("Probabilistic radiotherapy planning.").Parse(args).Invoke();
