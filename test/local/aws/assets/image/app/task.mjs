const { MODE } = process.env;
if (MODE === 'stubborn') process.on('SIGTERM', () => console.log('ignoring SIGTERM'));
if (MODE === 'stubborn' || MODE === 'wait') setInterval(() => {}, 1000);
if (MODE === 'fail') process.exitCode = 3;
console.log(JSON.stringify(process.env));
