create table customers (name varchar(99));
insert into customers values ('Ann');
