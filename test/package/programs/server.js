require('./serve.js')().then(console.log);
